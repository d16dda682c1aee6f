"""What a policy is asked, what it sees, and how its faults end a run."""

import math

import pytest

from rmfs import FloorSettings, InputError
from rmfs.simulation import engine
from tests.simulation.shifts import INSTANT, Oldest, placed, shift_of


def policy(**methods):
    return type("Own", (Oldest,), methods)


@pytest.mark.parametrize(
    ("methods", "message"),
    [
        ({"assign": lambda *_: 0}, r"order 0 \('o1'\), which is not waiting. It took a slot at 0"),
        ({"assign": lambda *_: 2}, "2, which is not waiting. It is not the number of a released"),
        ({"assign": lambda *_: "o1"}, "'o1', which is not waiting"),
        ({"assign": lambda *_: True}, "True, which is not waiting"),
        ({"call": lambda *_: 0}, r"rack 0 \('r1'\), which is away"),
        ({"call": lambda *_: -1}, "-1, which is no rack from 0 to 1"),
        ({"call": lambda *_: [0]}, "which is no rack"),
        ({"call": lambda *_: None}, "At 90.0 s .* left work undone.*3 orders left, such as 'o1'"),
        ({"assign": lambda _, state, s: state.due_s(2)}, "order 2, which has not been released"),
        ({"assign": lambda _, state, s: state.ask_again(math.nan)}, "needs a time in seconds"),
    ],
)
def test_a_wrong_answer_fails_the_run_and_is_named(methods, message):
    with pytest.raises(InputError, match=message):
        shift_of("ABA", "AB", [0, 0, 90], slots=2, robots=2, strategy=policy(**methods))


@pytest.mark.parametrize(
    ("methods", "message"),
    [
        ({"call": lambda _, state, s: 1 if state.is_home(1) else None}, "racks in a row"),
        ({"call": lambda _, state, s: state.ask_again(state.time + 1)}, "has waited"),
        ({"call": lambda _, state, s: state.ask_again(state.time)}, "has waited"),
    ],
)
def test_a_policy_that_would_never_end_fails(methods, message, monkeypatch):
    monkeypatch.setattr(engine, "_MOST_IDLE_TIMERS", 100)  # only to be quick
    monkeypatch.setattr(engine, "_MOST_EMPTY_VISITS", 100)
    with pytest.raises(InputError, match=f"{message}.*1 order left"):
        shift_of("A", "AB", strategy=policy(**methods))


def test_a_policys_own_error_comes_out_as_it_was_raised():
    class OwnError(Exception):
        def __init__(self, *, code):
            self.code = code

    def call(self, state, station):
        raise OwnError(code=7)

    with pytest.raises(OwnError) as raised:
        shift_of("A", "A", strategy=policy(call=call))
    assert raised.value.code == 7


def test_a_policy_that_waits_is_asked_again_when_it_says():
    def assign(self, state, station):
        order = state.waiting[0]
        start_s = state.due_s(order) - 10
        return order if state.time >= start_s else state.ask_again(start_s)

    floor = FloorSettings(**INSTANT)
    shift = shift_of("AA", "A", [0, 3], [100, 500], floor=floor, strategy=policy(assign=assign))
    assert [row.done_s for row in shift.order_times] == [100, 500]


def test_a_policys_metrics_and_notes_reach_the_result():
    shift = shift_of("A", "A", strategy=policy(metrics={"tries": 3}, notes=["Tried."]))
    assert (shift.metrics, shift.notes) == ({"tries": 3}, ("Tried.",))


def test_the_state_tells_what_the_called_racks_leave_open_and_cannot_be_changed():
    seen = []

    def call(self, state, station):
        if len(state.called(station)) == 1 and not seen:
            seen.append(state.time)
            assert state.called(0) == ((0, 5, None),)
            assert state.open_orders(0) == (0, 1)
            assert list(state.waiting) == [2]
            assert 0 not in state.waiting
            assert state.uncovered(0) == {1: {0: 2, 1: 1}}
            assert (state.missing(0), state.spare(0)) == ({0: 2, 1: 1}, {2: 7})
            assert (state.racks_with(0), state.racks_with(0, away=True)) == ([1], [0, 1])
            assert (state.station_of(0), state.station_of(1), state.free_robots) == (0, None, 1)
            assert (state.distance_m(1, 0), state.carry_s(1, 0)) == (10, 6)
            assert state.busy_until(0) == 5 + 5 + 2 * 10
            for view in (state.lines(0), state.contents(0), state.spare(0), state.waiting):
                with pytest.raises(TypeError):
                    view[0] = 1
            with pytest.raises(AttributeError):
                state.time = 9
        return Oldest.call(self, state, station)

    shift_of(
        [{"A": 2}, {"A": 3, "B": 1}, {"C": 1}],
        [{"A": 3, "C": 7}, {"A": 9, "B": 9}],
        slots=2,
        robots=2,
        stock=True,
        floor=FloorSettings(speed=2, lift_s=1),
        layout=placed([(4, 0), (4, 6)], [(0, 0)]),
        strategy=policy(call=call),
    )
    assert seen == [0]


@pytest.mark.parametrize(("limit", "at_once"), [(1, 1), (3, 3), (None, 5)])
def test_a_station_calls_no_more_racks_than_its_queue_holds(limit, at_once):
    shift = shift_of(["ABCDE"], "ABCDE", robots=9, floor=FloorSettings(queue=limit))
    assert sum(trip.start_s == 0 for trip in shift.trips) == at_once


def test_one_robot_serves_all_stations_in_turn():
    shift = shift_of("ABCDEF", "ABCDEF", stations=3)
    assert [trip.station for trip in shift.trips] == [1, 2, 3, 1, 2, 3]
