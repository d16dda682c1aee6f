# Table 4: the heuristics against the optimum, on small instances.
N: 10
R: 5
M: 4
S: 1
C: 2
K: 3
BW: 20
reps: 10
strategy: [exact, fcfs, sim, assoc]
analysis:
  title: Small instances (Table 4)
