"""How far each strategy overruns a time limit at 100,000 orders, and how soon it hears Ctrl-C."""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import rmfs
from benchmarks.measuring import table
from rmfs.solvers.strategies import STRATEGIES

ORDERS = 100_000
STATIONS, SLOTS = 10, 6
STOCK_COVER = 1.5
CATALOGUES = {"200 SKUs": (100, 200, 10), "30,000 SKUs": (10_000, 30_000, 20)}
"""R, M and K."""

ALLOWED_PCT = 10
"""A run that is later than this is compared with the time to its first plan."""


class Setting(NamedTuple):
    stock: bool
    balance: str
    limit: float


SETTINGS = {
    "Plain, 3 s": Setting(stock=False, balance="orders", limit=3),
    "`balance=work`, 3 s": Setting(stock=False, balance="work", limit=3),
    "Stock, 5 s": Setting(stock=True, balance="orders", limit=5),
    "Both, 5 s": Setting(stock=True, balance="work", limit=5),
}


def measure() -> str:
    """Each run's overrun, and for each row the longest time in which Ctrl-C would go unheard."""
    rows = []
    for catalogue, sizes in CATALOGUES.items():
        instance = rmfs.with_stock(rmfs.generate(ORDERS, *sizes, demand="zipf"), STOCK_COVER)
        for strategy in STRATEGIES:
            load_kernels(strategy)
            with signals_heard() as times:
                cells = [overrun(instance, strategy, setting) for setting in SETTINGS.values()]
            unheard = max(later - earlier for earlier, later in pairwise(times))
            rows.append([f"`{strategy}`, {catalogue}", *cells, f"{unheard:.1f} s"])
    return table(["Run", *SETTINGS, "Ctrl-C within"], rows)


def overrun(instance: rmfs.Instance, strategy: str, setting: Setting) -> str:
    """In percent of the limit. A run that ends before its limit has a negative one."""
    percent = 100 * (seconds(instance, strategy, setting) / setting.limit - 1)
    if percent <= ALLOWED_PCT:
        return f"{percent:+.0f}%"
    first_plan = seconds(instance, strategy, setting._replace(limit=1e-9))
    return f"{percent:+.0f}% (first plan {first_plan:.1f} s)"


def seconds(instance: rmfs.Instance, strategy: str, setting: Setting) -> float:
    """On a copy of the instance, so that no run finds what an earlier one has cached."""
    result = rmfs.solve(
        replace(instance),
        STATIONS,
        SLOTS,
        strategy,
        stock=setting.stock,
        balance=setting.balance,
        time_limit=setting.limit,
    )
    return result.seconds


def load_kernels(strategy: str) -> None:
    """So that their loading is not taken for time in which a solver hears nothing."""
    small = rmfs.with_stock(rmfs.generate(2000, 200, 600, 10, demand="zipf"), STOCK_COVER)
    for stock in (False, True):
        seconds(small, strategy, Setting(stock, balance="work", limit=0.2))


@contextmanager
def signals_heard() -> Iterator[list[float]]:
    """The times at which Python handled a signal that is sent every 20 ms, as it would Ctrl-C."""
    times = [time.perf_counter()]
    previous = signal.signal(signal.SIGALRM, lambda *_: times.append(time.perf_counter()))
    signal.setitimer(signal.ITIMER_REAL, 0.02, 0.02)
    try:
        yield times
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
