import numpy as np
import pytest
from scipy import stats

from rmfs.instances.arrivals import (
    ArrivalSettings,
    DueSettings,
    ExpressSettings,
    StatedTimes,
    TimeRules,
)
from rmfs.model.errors import InputError

HOUR = 3600
FILE = StatedTimes(
    np.array([0.0, 100, 200]), np.array([500.0, np.nan, 900]), np.array([False, False, True])
)


def drawn(orders=2000, rep=0, share=None, **arrivals):
    rules = TimeRules(ArrivalSettings(**arrivals), express=ExpressSettings(share))
    return rules.times(orders, StatedTimes(), 0, rep)


def test_the_gaps_between_releases_are_exponential():
    gaps = np.diff(drawn(rate=360).release_s)
    assert stats.kstest(gaps, "expon", args=(0, 10)).pvalue > 0.05


def test_a_profile_shares_the_mean_rate_out_among_the_hours():
    releases = drawn(40_000, rate=1000, profile=[1, 0, 3, 0]).release_s
    counts = np.bincount((releases[releases < 36 * HOUR] // HOUR % 4).astype(int), minlength=4)
    assert counts / 9 == pytest.approx([1000, 0, 3000, 0], rel=0.03)
    assert (np.diff(releases) > 0).all()


def test_cells_see_the_same_day_and_replications_another():
    day = drawn(rate=100, share=0.1)
    assert drawn(rate=200, share=0.3).release_s == pytest.approx(day.release_s / 2)
    assert drawn(500, rate=100).release_s.tolist() == day.release_s[:500].tolist()
    assert drawn(rate=200, share=0.3).express[day.express].all()
    assert drawn(rate=100, rep=1).release_s[0] != day.release_s[0]


def test_express_orders_have_their_share_and_their_own_due_time():
    times = drawn(rate=100, share=0.25)
    assert times.express.mean() == pytest.approx(0.25, abs=0.03)
    assert times.due_s - times.release_s == pytest.approx(np.where(times.express, 1800, 7200))


def test_an_order_is_due_at_the_first_departure_that_leaves_it_enough_time():
    rules = TimeRules(due=DueSettings(HOUR, ("17:30", 14 * HOUR)))
    releases = np.array([0, 13 * HOUR, 13 * HOUR + 1, 17 * HOUR], dtype=float)
    due = rules.times(4, StatedTimes(releases), 0, 0).due_s
    assert (due / HOUR).tolist() == [14, 14, 17.5, 24 + 14]


def test_departures_are_on_the_clock_of_a_file():
    stated = StatedTimes(np.zeros(1), time_of_day_s=8.5 * HOUR)
    assert TimeRules(due=DueSettings(cutoffs=("14:00",))).times(1, stated, 0, 0).due_s == 5.5 * HOUR


@pytest.mark.parametrize(
    ("rules", "allowed_s"),
    [
        (TimeRules(), [500, 7200, 700]),
        (TimeRules(ArrivalSettings(rate=10)), [500, 7200, 700]),
        (TimeRules(ArrivalSettings(backlog=5)), [500, 7200, 700]),
        (TimeRules(due=DueSettings(7200)), [7200, 7200, 1800]),
        (TimeRules(express=ExpressSettings(after_s=60)), [500, 7200, 60]),
        (TimeRules(express=ExpressSettings(share=1)), [1800, 1800, 1800]),
    ],
)
def test_a_key_that_is_set_wins_over_the_file(rules, allowed_s):
    times = rules.times(3, FILE, 0, 0)
    assert times.due_s - times.release_s == pytest.approx(allowed_s)
    assert (times.release_s.tolist() == [0, 100, 200]) != rules.arrivals.releases_orders


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ArrivalSettings(rate=0), "arrivals.rate"),
        (lambda: ArrivalSettings(rate=5, backlog=5), "Leave one"),
        (lambda: ArrivalSettings(profile=[1, 2]), "arrivals.rate=300"),
        (lambda: ArrivalSettings(5, [0, 0]), "above 0"),
        (lambda: ArrivalSettings(5, [1, -1]), "Each rate"),
        (lambda: DueSettings(-1), "due.after_s"),
        (lambda: DueSettings(cutoffs=["25:00"]), "no time of day"),
        (lambda: DueSettings(cutoffs=["noon"]), "no time of day"),
        (lambda: DueSettings(cutoffs=[]), "needs a departure"),
        (lambda: ExpressSettings(1.5), "express.share"),
        (lambda: TimeRules(ArrivalSettings(backlog=5), DueSettings(cutoffs=[5])), "due.after_s"),
    ],
)
def test_senseless_keys_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
