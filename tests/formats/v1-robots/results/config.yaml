BW: 25
N: 12
R: 50
M: 10
K: 3
S: 2
C: 2
Q: null
stock: null
stock_cover: 1.5
balance: work
robots:
- 2
- 6
timeout: null
measures: []
convergence: false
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
  dynamic_program: true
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
  decimal: null
  rack_decimal: null
  header: null
  where: null
  rack_where: null
  orders_range: null
  racks_range: null
  sheet: null
  drop_hidden: false
  fill_down: null
floor:
  speed: 1.5
  lift_s: 2.2
  change_s: 5.0
  pick_s: 10.0
  variation: 0.0
  gap_m: 1.5
  layout: null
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
  compare: strategy
  order: []
  width: null
  font_size: 10.0
  formats:
  - png
  - pdf
  style: colour
  font: null
design:
  method: null
  samples: 64
  levels: 4
  seed: 0
strategy:
- podmatch
- joint
demand: sparse
storage: random
backend: loky
