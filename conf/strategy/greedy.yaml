# Round robin, arrival order, and the rack that serves most open lines.
_target_: rmfs.solvers.greedy.greedy
