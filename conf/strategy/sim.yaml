# Annealing on order similarity, then the genetic algorithm with beam search.
_target_: rmfs.solvers.two_stage.sim
