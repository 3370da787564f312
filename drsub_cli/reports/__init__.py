"""All that is drawn, typeset or exported."""
