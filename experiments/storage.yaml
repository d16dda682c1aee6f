# What storage assignment buys: the same orders and rack sizes, with other SKUs sharing a rack.
N: 300
R: 120
M: 200
K: 8
C: 4
demand: zipf
demand.extra_lines: 1.5
storage: [random, popular, correlated]
strategy: [podmatch, joint]
reps: 10
analysis:
  title: Rack moves under three rules of storage assignment
  compare: storage
