# Round robin, then the genetic algorithm with beam search.
_target_: rmfs.solvers.two_stage.fcfs
