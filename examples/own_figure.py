"""From a sweep to a figure of one's own: what does joint save as stations get more slots?"""

from matplotlib.figure import Figure

import rmfs

runs = rmfs.run_sweep(C="1..6", strategy=["podmatch", "joint"], N=40, M=30, demand="sparse", reps=8)

# A row per cell and pair of strategies, with the paired difference and its interval.
pairs = rmfs.compare(runs)

figure = Figure(figsize=(5, 3), layout="constrained")
axes = figure.subplots()
axes.fill_between(pairs["C"], pairs["improvement_ci_low"], pairs["improvement_ci_high"], alpha=0.2)
axes.plot(pairs["C"], pairs["improvement_pct"], marker="o")
axes.set(xlabel="Slots per station", ylabel="Moves saved against podmatch (%)", ylim=(0, None))
figure.savefig("saving.png", dpi=150)
