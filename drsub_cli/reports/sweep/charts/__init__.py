"""The parts of a sweep's figures. `plots.py` puts them together."""
