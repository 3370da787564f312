"""From a config to runs, a store of results, and tables and plots."""
