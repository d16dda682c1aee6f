# Table 5: medium instances.
N: 20
R: 20
M: 5
S: 3
C: 2
K: 3
BW: 20
reps: 10
strategy: [fcfs, sim, assoc]
analysis:
  title: Medium instances (Table 5)
