# What storage assignment buys: the same orders and rack sizes, with other SKUs sharing a rack.
# The rules learn from earlier orders of the same demand, and are scored on later ones.
N: 300
R: 120
M: 400
K: 8
C: 4
demand: families
history: 3000
storage: [random, popular, correlated, optimized]
strategy: [podmatch, joint]
reps: 10
analysis:
  title: Rack moves under four rules of storage assignment
  compare: storage
