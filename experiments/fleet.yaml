# Do fewer rack moves mean fewer robots? Each plan is solved once, and simulated with every fleet.
# Add balance=orders to see what unequal work costs.
N: 1000
R: 300
M: 1000
K: 20
S: [2, 4]
C: 6
demand: zipf
balance: work
robots: 1..16
strategy: [podmatch, joint]
reps: 8
analysis:
  title: Orders per hour against robots
  measure: orders_per_hour
