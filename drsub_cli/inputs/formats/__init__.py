"""One reader a format. Each turns the text of a file into a `Network`."""
