# Which of stations, slots, rack size and racks moves the result most. Needs SALib.
S: 1..8
C: 1..10
K: 1..8
R: 10..100
reps: 2
strategy: sim
design:
  method: sobol
  samples: 128
analysis:
  title: Which parameter matters most
