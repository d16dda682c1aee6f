"""Whole figures: which ones suit a table, their panels and captions, and their files."""
