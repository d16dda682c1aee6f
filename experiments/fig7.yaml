# Figure 7: similarity against association, a panel per number of stations.
S: 1..4
C: 2
K: 1..8
strategy: [sim, assoc]
analysis:
  title: Similarity against association (Figure 7)
