"""Have a run's kernels ready before its clock starts: load them, or compile them on all cores.

A strategy declares ``warm_ups``: for a problem, a list of functions without arguments. Each calls,
on a tiny input, one group of the kernels that this run needs. The longest to compile comes first.
A kernel that none of them calls is compiled when the run first needs it.
"""

import contextlib
import functools
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from rmfs.kernels import compile_time
from rmfs.kernels.helper import Helper, HelperError
from rmfs.model.bounds.lower_bound import warm_ups as bound_warm_ups
from rmfs.model.instance import Instance, Problem
from rmfs.solvers.abilities import WarmUp, abilities_of
from rmfs.solvers.strategies import builtin

NOTICE = "Compiling the solver for this machine. This happens once: later runs start at once."

_ready: set[WarmUp] = set()
_expected: set[str] = set()
_announced = threading.Event()
_in_worker = threading.Event()


def prepare(strategy: Callable[..., Any], problem: Problem) -> None:
    """Load or compile the kernels that this strategy and the lower bound need for the problem."""
    strategies = [strategy]
    while _expected:
        strategies.append(builtin(_expected.pop()))
    wanted: list[WarmUp] = []
    for function in strategies:
        warm_ups = abilities_of(function).warm_ups
        if warm_ups is not None:
            wanted += warm_ups(problem)
    run_warm_ups([*wanted, *bound_warm_ups(problem)])


def expect(strategy: str) -> None:
    """Have the next ``prepare`` see to this built-in strategy too, while all cores are at it."""
    _expected.add(strategy)


def run_warm_ups(warm_ups: Sequence[WarmUp]) -> None:
    """Run each once in this process. Other processes help with those that have to compile."""
    new = [warm_up for warm_up in dict.fromkeys(warm_ups) if warm_up not in _ready]
    missing = [warm_up for warm_up in new if not _loads(warm_up)]
    if missing:
        _announce()
        _share_out(missing)
    # This loads what helpers compiled, and makes up for any that failed.
    for warm_up in missing:
        warm_up()
    _ready.update(new)


def mark_as_worker() -> None:
    """From now on this process compiles alone and in silence, as one of a sweep's workers."""
    _in_worker.set()


def tiny_problem() -> Problem:
    """Three orders at two stations."""
    return Problem.of(Instance.from_sets(["AB", "BC", "AC"], ["A", "BC"]), 2, 1)


def _loads(warm_up: WarmUp) -> bool:
    try:
        with compile_time.loading_only():
            warm_up()
    except compile_time.NotCompiledError:
        return False
    return True


def _announce() -> None:
    if not _announced.is_set() and not _in_worker.is_set():
        _announced.set()
        # It is for the user, also while a sweep keeps what a run prints.
        stream = getattr(sys.stderr, "uncaptured", sys.stderr)
        over_progress_bar = "\r\033[K" if stream is not None and stream.isatty() else ""
        print(over_progress_bar + NOTICE, file=stream, flush=True)


@contextlib.contextmanager
def _announcing() -> Iterator[None]:
    _announce()
    yield


compile_time.watchers.append(_announcing)


def _share_out(warm_ups: list[WarmUp]) -> None:
    """This process and its helpers each take the next one, until none is left."""
    from rmfs.kernels.cache import cache_root

    root, queue = cache_root(), deque(warm_ups)
    if root is None or _in_worker.is_set():
        return
    own: WarmUp | None = queue.popleft()
    with contextlib.ExitStack() as stack:
        threads = []
        for _ in range(min(len(queue), _cores() - 1)):
            helper = Helper({"NUMBA_CACHE_DIR": str(root.parent)})
            stack.callback(helper.close)
            threads.append(threading.Thread(target=_feed, args=(helper, queue), daemon=True))
            threads[-1].start()
        while own is not None:
            own()
            own = _next(queue)
        for thread in threads:
            thread.join()


def _next(queue: deque[WarmUp]) -> WarmUp | None:
    try:
        return queue.popleft()
    except IndexError:
        return None


def _feed(helper: Helper, queue: deque[WarmUp]) -> None:
    with contextlib.suppress(HelperError):
        while (warm_up := _next(queue)) is not None:
            list(helper.start(functools.partial(_compile, warm_up)))


def _compile(warm_up: WarmUp) -> list[None]:
    """A helper's task. It leaves the machine code on disk, and so has nothing to send back."""
    mark_as_worker()
    warm_up()
    return []


def _cores() -> int:
    import joblib

    return int(joblib.cpu_count())
