"""The tables, figures and manifest that are made from a store."""
