"""Draws ``joint.png``, the example of the page on the joint search."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

RACKS = ["CD", "EF", "BC", "AB", "EF"]
BEAM = {"C": (1, 1), "CD": (1, 1), "CF": (1, 2), "BDF": (1, 3), "BF": (2, 3), "AEF": (4, 5)}
DROPPED, PLACED_AGAIN = 3, {"BDF": (1, 4), "BF": (2, 4)}
BLUE, ORANGE = "#0072b2", "#d55e00"


def draw(axes: Axes, title: str, racks: list[str], intervals: dict[str, tuple[int, int]]) -> None:
    """A column per visit and a row per order, with each SKU where it is first on offer."""
    for row, order in enumerate(BEAM):
        if order not in intervals:
            axes.text(3, row, "in the pool", ha="center", va="center", color=ORANGE)
            continue
        first, last = intervals[order]
        colour = BLUE if intervals[order] == BEAM[order] else ORANGE
        axes.barh(row, last - first + 0.7, 0.7, first - 0.35, color=colour)
        missing = set(order)
        for visit in range(first, last + 1):
            picked = "".join(sorted(missing & set(racks[visit - 1])))
            axes.text(visit, row, picked, ha="center", va="center", color="white", weight="bold")
            missing -= set(picked)
    axes.set(title=title, xlim=(0.5, 5.5), ylim=(5.6, -0.6), xlabel="Visit and its rack")
    axes.set_xticks(range(1, 6), [f"{n}\n{rack or 'blank'}" for n, rack in enumerate(racks, 1)])
    axes.set_yticks(range(len(BEAM)), list(BEAM))
    axes.tick_params(length=0)
    axes.spines[["top", "right"]].set_visible(False)


def main() -> None:
    figure = Figure(figsize=(10, 3.2), layout="constrained")
    left, middle, right = figure.subplots(1, 3, sharey=True)
    fewer = [rack * (visit != DROPPED) for visit, rack in enumerate(RACKS, 1)]
    kept = {order: span for order, span in BEAM.items() if order not in PLACED_AGAIN}
    draw(left, "The beam's plan: 5 moves", RACKS, BEAM)
    draw(middle, f"Visit {DROPPED} is dropped", fewer, kept)
    draw(right, "Both fit again: 4 moves", fewer, BEAM | PLACED_AGAIN)
    left.set_ylabel("Order")
    figure.savefig(Path(__file__).with_name("joint.png"), dpi=130)


if __name__ == "__main__":
    main()
