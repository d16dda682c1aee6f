# The defaults that are most often changed. The others are in their dataclasses, and
# `rmfs --cfg job` prints them all.
defaults:
  - _self_
  - strategy: sim
  - demand: paper
  - storage: random
  - backend: loky

N: 100            # orders; with files, orders per wave (by default the whole file is one)
R: 50             # racks
M: 10             # SKUs
K: 3              # most SKUs on a rack
S: 3              # stations
C: 2              # order slots per station
Q: null           # most orders per station; null is ceil(N / S)

orders: null      # a file of orders, in place of generated ones
racks: null       # a file of racks, in place of generated ones

seed: 0
reps: 5           # with files, by default 1, or one per wave
time_limit: null  # seconds per run

n_jobs: -1        # workers; -1 is all cores
cache: outputs/store
out: null         # null is a new folder under outputs/
overwrite: false  # write into an `out` that holds something else
dry_run: false
max_runs: 1000000
