# Stock-outs, cycle time and the robots' share of work against the reorder point and the lead time.
# The racks start with a quarter of the day's demand.
N: 3000
R: 100
M: 100
K: 5
S: 2
C: 6
demand: zipf
stock_cover: 0.25
robots: 8
arrivals:
  rate: 200
replenish:
  stations: 1
  below: [0, 0.2, 0.4, 0.6, 0.8, 1]
  lead_s: [0, 1800, 7200]
strategy: podmatch
reps: 3
analysis:
  title: Stock-outs against the reorder point and the lead time
  measure: [stockout_pct, cycle_time_s, robot_replenishing_pct]
  x: replenish.below
