"""Intervals and tests on plain arrays, for many samples at once."""
