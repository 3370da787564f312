"""Graphs and matrices with labels: what the readers return, and what objectives are built on."""
