"""Time and work can be divided among phases, and progress adds up again."""

from rmfs.solvers.budget import Budget
from rmfs.solvers.context import Clock


class HandClock(Clock):
    """It moves only when a test sets it."""

    seconds = 0.0

    def elapsed(self):
        return self.seconds


def test_a_share_of_a_share_ends_in_time_and_fills_its_stretch_of_the_bar():
    heard = []
    clock = HandClock(100, lambda *report: heard.append(report))
    clock.seconds = 20
    inner = clock.share(0.5, bar=(0.5, 1.0)).share(0.25, bar=(0.0, 0.5), costs=False)
    inner.report(1.0, 7)
    assert (inner.remaining(), heard, clock.improvements) == (10, [(0.75, None)], [])
    clock.seconds = 30
    assert (inner.expired(), clock.expired()) == (True, False)


def test_a_plain_share_passes_on_its_costs():
    clock = Clock()
    clock.share(0.5).report(0.9, 7)
    assert [cost for _, cost in clock.improvements] == [7]


def test_sparing_leaves_seconds_over_if_there_is_a_limit():
    assert [HandClock(8).sparing(seconds).remaining() for seconds in (2, 9)] == [6, 0]
    assert Clock().sparing(2).limit is None


def test_a_budget_is_spent_by_work_or_by_time_whichever_is_ahead():
    clock = HandClock(10)
    hurried, unhurried = Budget(clock, 100), Budget(clock, 100, unhurried=0.5)
    shares = []
    for clock.seconds, work in [(1, 20), (4, 0), (6, 0)]:
        hurried.spend(work)
        unhurried.spend(work)
        shares.append((round(hurried.done(), 6), round(unhurried.done(), 6)))
    assert shares == [(0.2, 0.2), (0.4, 0.2), (0.6, 0.6)]


def test_a_part_has_its_own_progress_and_spends_the_whole():
    whole = Budget(Clock(), 128)
    whole.spend(32)
    part, progress = whole.part(until=0.75), []
    for share in part.phase(until=1.0):
        progress.append(share)
        part.spend(16)
    assert (progress, whole.done()) == ([0, 0.25, 0.5, 0.75], 0.75)
