# Figure 3: the allocation's score, and the moves after stage two, along one annealing run.
# The default schedule has 225 temperatures.
N: 50
R: 50
S: 3
C: 3
K: 3
BW: 20
reps: 1
strategy: [sim, assoc]
sa:
  levels: range(0,226,5)
analysis:
  title: Score and rack moves along the annealing (Figure 3)
  trace: score
