"""Beam search, which builds a plan visit by visit."""
