# Table 7: three large instances.
cases:
  - {name: instance 1, N: 50, R: 50}
  - {name: instance 2, N: 50, R: 100}
  - {name: instance 3, N: 100, R: 100}
S: 3
C: 3
K: 3
BW: 20
reps: 10
strategy: [fcfs, sim, assoc]
analysis:
  title: Large instances (Table 7)
