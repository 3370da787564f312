"""What `run` and `sweep` share: an input, an objective and limits, and the runs on them."""
