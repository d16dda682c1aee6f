# Allocation, order sequences and rack sequences in one search.
_target_: rmfs.solvers.joint.joint
