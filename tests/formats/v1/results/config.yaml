BW: 25
N: 4
R: 3
M: 4
K: 3
S: 1..2
C: 2
Q: null
orders: null
racks: null
seed: 0
reps: 2
time_limit: null
n_jobs: 1
cache: store
out: results
overwrite: false
dry_run: false
max_runs: 1000000
sa:
  t_start: 1000.0
  t_end: 0.01
  cooling: 0.95
  swaps: 100
  levels: null
ga:
  population: 60
  generations: 100
  crossover: 0.99
  mutation: 0.1
joint:
  steps: null
exact:
  time_axis: visits
  write: null
  warm_start: true
  max_variables: 200000
read:
  order_column: null
  sku_column: null
  quantity_column: null
  rack_column: null
  rack_sku_column: null
  rack_quantity_column: null
  orders_format: null
  racks_format: null
  orders_sheet: null
  racks_sheet: null
  encoding: null
  delimiter: null
  drop_unstocked: false
  drop_incomplete: false
analysis:
  measure: rack_moves
  better: null
  alpha: 0.05
  family: panel
  difference: 5.0
  power: 0.8
  strategies: []
  by: []
  x: null
  figures: false
  report: false
  bound: false
  trace: null
  title: null
design:
  method: null
  samples: 64
  levels: 4
  seed: 0
strategy: greedy
demand: paper
backend: loky
backend.address: null
