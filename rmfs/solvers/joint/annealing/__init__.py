"""Simulated annealing, which improves a whole plan by small moves."""
