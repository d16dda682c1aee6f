# What scarce stock costs, in rack moves and in unfilled orders. Below a cover of 1 fewer orders
# are picked, so read the two together.
N: 300
R: 120
M: 200
K: 8
C: 4
demand: zipf
stock_cover: [0.5, 0.75, 0.9, 1, 1.25, 1.5, 2, 3, 5]
strategy: [podmatch, greedy, joint]
reps: 8
analysis:
  title: Rack moves and unfilled orders against stock
