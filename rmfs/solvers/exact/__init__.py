"""Proofs of optimality: a dynamic program for one station, and else an integer program."""

from rmfs.solvers.exact.search import exact

__all__ = ["exact"]
