"""From rack moves to hours and robots: the stations' work, the layout and the simulation."""
