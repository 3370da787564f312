"""Users' code: loading it, following what it reads, and finding the line to blame."""
