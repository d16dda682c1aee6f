"""Proofs for a single station, by dynamic programming."""
