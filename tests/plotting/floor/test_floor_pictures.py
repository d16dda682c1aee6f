import pytest

from rmfs import FloorSettings, ReplenishSettings
from rmfs.plotting.floor.activity import plot_activity
from rmfs.plotting.floor.floor_map import plot_floor
from tests.simulation.shifts import placed, shift_of

pytestmark = pytest.mark.slow


def test_the_floor_shows_where_the_racks_end_up():
    layout = placed([(10, 0), (30, 0)], [(0, 0)], places=((4, 0),))
    shift = shift_of("ABA", "AB", floor=FloorSettings(rack_return="nearest"), layout=layout)
    axes = plot_floor(shift).axes[0]
    (fetched,) = (shapes for shapes in axes.collections if shapes.get_array() is not None)
    middles = [path.vertices[:4, 0].mean() for path in fetched.get_paths()]
    assert middles == pytest.approx([10, 4])  # the busier rack is drawn last
    assert "2 have another place" in axes.get_title()


def test_the_activity_tells_driving_queueing_and_replenishing_apart():
    keys = {"stock": True, "replenish": ReplenishSettings(1), "robots": 2}
    shift = shift_of(["AB"], [{"A": 1}, {"B": 1}], **keys)
    figure = plot_activity(shift)
    labels = {text.get_text() for text in figure.axes[1].get_legend().get_texts()}
    assert {"Fetching", "Queueing", "Replenishing"} <= labels
    assert f"queue {shift.columns()['robot_queueing_pct']:.0f}%" in figure.get_suptitle()
