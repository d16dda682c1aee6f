import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmfs import ShiftSettings
from rmfs.simulation.policies.backlog import Backlog
from tests.simulation.shifts import shift_of, slot_sequence


def test_greedy_takes_express_orders_first_and_then_the_oldest():
    shift = shift_of("ABCD", "ABCD", [0, 2, 1, 3], express=[False, False, False, True])
    assert slot_sequence(shift) == ["o1", "o4", "o3", "o2"]


@pytest.mark.parametrize("strategy", ["greedy", "podmatch"])
def test_the_rack_that_serves_most_open_lines_comes(strategy):
    shift = shift_of(["ABC"], ["A", "BC", "C"], strategy=strategy, robots=3)
    assert [trip.rack for trip in shift.trips] == ["r2", "r1"]


def test_podmatch_breaks_a_tie_for_the_rack_that_completes_most_orders():
    shift = shift_of(["AB", "C"], ["A", "B", "C"], strategy="podmatch", slots=2)
    assert shift.trips[0].rack == "r3"


@pytest.mark.parametrize(("urgent_s", "second"), [(0, "o3"), (600, "o2")])
def test_podmatch_takes_the_best_match_unless_an_order_is_urgent(urgent_s, second):
    keys = {"strategy": "podmatch", "shift": ShiftSettings(urgent_s=urgent_s)}
    shift = shift_of("ACB", ["AB", "C"], due_s=[100, 500, 9000], **keys)
    assert slot_sequence(shift)[:2] == ["o1", second]


UNITS = st.dictionaries(st.integers(0, 5), st.integers(1, 2), max_size=4)


@given(st.lists(st.tuples(st.booleans(), UNITS, st.integers(0, 3)), max_size=60))
def test_the_index_finds_the_order_that_a_look_at_all_finds(steps):
    check_steps(steps)


def check_steps(steps):
    """Each step adds an order of these units, or takes the best match for them."""
    backlog, waiting = Backlog(), []
    for rank, (adds, units, due_s) in enumerate(steps):
        if adds and units:
            waiting.append((due_s, rank, rank, tuple(sorted(units.items()))))
            backlog.add(waiting[-1])
        elif waiting:

            def place(entry, spare=units):
                *_, lines = entry
                short = any(spare.get(sku, 0) < wanted for sku, wanted in lines)
                matched = sum(sku in spare for sku, _ in lines)
                return short, -matched, len(lines) if matched else 0, entry

            best = min(waiting, key=place)
            waiting.remove(best)
            assert backlog.pop_best_match(units) == best


def test_it_does_so_in_a_long_backlog_too():
    rng = np.random.default_rng(0)

    def units(most):
        skus = rng.choice(12, rng.integers(1, most), replace=False)
        return {int(sku): int(rng.integers(1, 3)) for sku in skus}

    adding = [(True, units(7), int(rng.integers(3))) for _ in range(300)]
    check_steps(adding + [(False, units(6), 0) for _ in range(150)])
