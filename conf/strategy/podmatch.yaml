# The dispatch rule to beat: the order that best matches the rack, and the rack that serves most.
_target_: rmfs.solvers.podmatch.podmatch
