"""The functions to maximise."""
