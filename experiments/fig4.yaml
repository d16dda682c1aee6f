# Figure 4: the number of stations.
S: 1..8
C: 2
K: 2
strategy: [sim, assoc]
analysis:
  title: Rack moves against stations (Figure 4)
