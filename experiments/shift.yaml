# Does the paper's finding survive arrivals? Its warehouse and its strategies, which plan a wave
# every half hour, against podmatch, which never waits. The stations manage about 180 orders an hour.
N: 300
robots: 9
arrivals:
  rate: [40, 80, 120, 160]
due:
  after_s: 3600
strategy: [sim, assoc, fcfs, podmatch]
reps: 10
analysis:
  title: The paper's strategies when orders trickle in
  measure: [rack_moves, cycle_time_s]
