"""The methods, one to a file, and `maximize`, which runs them."""
