# Figure 4 again, beside the joint search and the lower bound.
S: 1..8
C: 2
K: 2
strategy: [sim, assoc, joint]
analysis:
  title: Rack moves against stations, with the joint search and the lower bound
  bound: true
