# The integer program, on HiGHS.
_target_: rmfs.solvers.exact.exact
