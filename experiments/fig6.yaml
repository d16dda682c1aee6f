# Figure 6: the most SKUs on a rack.
S: 3
C: 1
K: 1..8
strategy: [sim, assoc]
analysis:
  title: Rack moves against SKUs per rack (Figure 6)
