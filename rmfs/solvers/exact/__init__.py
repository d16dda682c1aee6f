"""The integer program of the multi-station problem, solved with HiGHS."""

from rmfs.solvers.exact.search import check_size, exact, warm_up

__all__ = ["check_size", "exact", "warm_up"]
