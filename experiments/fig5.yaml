# Figure 5: the order slots per station.
S: 3
C: 1..10
K: 4
strategy: [sim, assoc]
analysis:
  title: Rack moves against slots per station (Figure 5)
