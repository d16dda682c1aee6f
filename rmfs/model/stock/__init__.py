"""Quantities on the racks: which orders they fill, and how they are shared and reserved."""
