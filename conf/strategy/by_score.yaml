# As sim, on a pair score of your own: strategy.score._target_=my_module.my_score
_target_: rmfs.solvers.two_stage.by_score
score:
  _target_: ???
