"""All that is ambiguous in a file is decided here, with a note and the option that settles it."""
