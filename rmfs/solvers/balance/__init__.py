"""``balance=work``: the fewest rack moves with which every station has nearly the same work."""

from rmfs.solvers.balance.rounds import balanced

__all__ = ["balanced"]
