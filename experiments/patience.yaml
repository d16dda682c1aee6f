# What does waiting buy? joint lets orders gather for a share of their slack; podmatch never waits.
N: 800
R: 300
M: 1000
K: 20
S: 3
C: 6
demand: zipf
robots: 6
arrivals:
  rate: 360
due:
  after_s: 3600
shift:
  patience: [0, 0.25, 0.5, 0.9]
strategy: [podmatch, joint]
reps: 5
analysis:
  title: Rack moves against cycle time
  measure: [rack_moves, cycle_time_s]
