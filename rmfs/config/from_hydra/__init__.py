"""Hydra's grammar, defaults lists and settings. Imported late, since Hydra is slow to load."""
