"""The race and its confirmation, on made-up normal samples whose true means are known."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmfs.analysis.stats.selection import Allowance, Race, replication_effects


def search(rows, budget):
    """``rows`` is by setting, replication and number. Returns the confirmation and all requests."""
    asked = []

    def sample(wanted):
        asked.extend((setting, rep) for setting, reps in wanted.items() for rep in reps)
        return {setting: rows[setting, reps.start : reps.stop] for setting, reps in wanted.items()}

    race = Race(sample, Allowance.of(budget, len(rows), most=rows.shape[1]))
    race.enter(range(len(rows)))
    race.run()
    return race.confirm(), asked


def trials(means, budget, count, shared=0):
    """The share of searches that pick a best setting, and of intervals that cover their mean."""
    picked = covered = 0
    for seed in range(count):
        rng = np.random.default_rng(seed)
        truth = rng.permutation(means)
        noise = rng.normal(size=(len(truth), 1000)) + shared * rng.normal(size=1000)
        confirmation, _ = search((truth[:, None] + noise)[..., None], budget)
        interval, mean = confirmation.goal(confirmation.winner), truth[confirmation.winner]
        picked += mean == truth.min()
        covered += interval.ci_low <= mean <= interval.ci_high
    return picked / count, covered / count


@pytest.mark.slow
def test_of_ten_settings_the_one_ahead_by_a_third_of_sigma_is_picked_and_covered():
    picked, covered = trials([-(10**-0.5)] + [0] * 9, budget=1200, count=200)
    assert picked >= 0.95
    assert covered >= 0.93


@pytest.mark.slow
def test_the_interval_of_a_winner_by_luck_alone_covers_too():
    assert trials([0] * 10, budget=100, count=200)[1] >= 0.93


@pytest.mark.slow
def test_noise_that_all_settings_share_does_not_hide_the_best():
    assert trials([-1] + [0] * 9, budget=200, count=30, shared=100)[0] >= 0.9


@pytest.mark.slow
def test_a_cheap_setting_just_short_of_a_requirement_rarely_passes():
    costs, margins = np.array([1, 2, 3, 4]), np.array([-3, -0.01, 2, 5])
    winners = []
    for seed in range(200):
        margin = margins[:, None] + np.random.default_rng(seed).normal(size=(4, 100))
        rows = np.stack([np.broadcast_to(costs[:, None], margin.shape), margin], axis=-1)
        winners.append(search(rows, budget=60)[0].winner)
    assert winners.count(1) <= 0.07 * len(winners)
    assert winners.count(2) >= 0.85 * len(winners)


@pytest.mark.parametrize("first_good", [3, 40, 90])
def test_settings_of_known_cost_enter_only_until_one_is_safe(first_good):
    costs = np.arange(100.0)[:, None].repeat(200, axis=1)
    noise = np.random.default_rng(0).normal(size=costs.shape)
    rows = np.stack([costs, np.where(costs < first_good, -20, 20) + noise], axis=-1)

    def sample(wanted):
        return {setting: rows[setting, reps] for setting, reps in wanted.items()}

    race = Race(sample, Allowance.of(250, 100, most=200))
    assert race.enter_until_safe(range(100))
    race.run()
    assert race.confirm().winner == first_good
    assert len(race.rows) <= first_good + 3 * race.round_size


def test_a_requirement_is_met_by_a_margin_that_is_always_zero():
    rows = np.array([[1, -2], [2, 0], [3, 0]], dtype=float)[:, None].repeat(100, axis=1)
    assert search(rows, budget=40)[0].winner == 1
    assert search(rows[:1], budget=40)[0].winner is None


@given(st.integers(1, 7), st.integers(20, 150), st.integers(7, 40), st.integers(0, 99))
def test_the_budget_holds_and_the_confirmation_is_fresh(settings, budget, most, seed):
    rng = np.random.default_rng(seed)
    rows = rng.normal(size=(settings, most, 2)).round() + np.array([0, 1])
    rows[rng.random((settings, most)) < 0.02] = np.nan
    confirmation, asked = search(rows, budget)
    assert len(set(asked)) == len(asked) <= budget
    assert max(rep for _, rep in asked) < most
    fresh = [rep in confirmation.replications for _, rep in asked]
    assert fresh == sorted(fresh), "the race has seen a replication of the confirmation"
    failed = {setting for setting, rep in asked if np.isnan(rows[setting, rep]).any()}
    assert failed.isdisjoint(confirmation.rows)


def test_replication_effects_are_those_of_a_two_way_least_squares_fit():
    values = np.random.default_rng(0).normal(size=(4, 6))
    for setting, count in enumerate([1, 6, 3, 5]):
        values[setting, count:] = np.nan
    settings, reps = np.nonzero(np.isfinite(values))
    design = np.hstack([np.eye(4)[settings], np.eye(6)[reps][:, 1:]])
    fitted = np.linalg.lstsq(design, values[settings, reps])[0]
    assert replication_effects(values) == pytest.approx([0, *fitted[4:]])
