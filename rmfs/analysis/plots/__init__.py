"""Figures. Each ``plot_*`` function takes a table and optional axes, and writes no file."""
