"""Fit the constants of the joint search on the generated problems of ``families``.

    python -m benchmarks.fit annealing --rounds 20

Each round solves every problem of the stage twice from one seed: once with all the stage's
constants raised or lowered at random, and once with the opposite changes. The constants then move
against the estimated gradient of the logarithm of the rack moves (Spall's simultaneous
perturbation). Effort is counted in steps, so the result does not depend on the machine.

The values that it prints belong in ``rmfs/solvers/joint/constants.py`` and ``beam/policy.py``.
"""

import argparse
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from benchmarks.families import TRAINING
from rmfs.model.bounds.lower_bound import lower_bound
from rmfs.solvers.context import Context
from rmfs.solvers.joint.annealing.cooling import anneal
from rmfs.solvers.joint.beam.construction import construct
from rmfs.solvers.joint.beam.policy import FOR_LONG_ORDERS, SPREAD, Policy, default_policy
from rmfs.solvers.joint.constants import FITTED, Constants
from rmfs.solvers.joint.effort import Effort
from rmfs.solvers.joint.reduced import Reduced, reduce_problem
from rmfs.solvers.joint.relaxation import Relaxation
from rmfs.solvers.joint.schedule import Schedule
from rmfs.solvers.joint.search import search
from rmfs.solvers.settings import JointSettings, Settings

# A trial changes a constant's logarithm, or the log-odds of a share, by this much.
_CHANGE = 0.4
_SHARES = ("_share", "_scale", "_decay")
_LONG_ORDERS = ("small-paper", "tail-baskets", "uneven-baskets")
_POLICY_WIDTH, _START_WIDTH = 8, 150
_STEPS_PER_ORDER, _MOST_STEPS = 3_000, 1_000_000


class Stage(NamedTuple):
    """Constants that are fitted together, and the problems on which they matter."""

    start: Policy | Constants
    names: tuple[str, ...]
    families: tuple[str, ...]
    moves: Callable[[str, Any, int], int]  # of a problem, the constants and a seed
    gain: float = 1.5  # the step, in changes, where a change saves 1% of the moves


def fit(stage: Stage, rounds: int, rng: np.random.Generator) -> Iterator[Policy | Constants]:
    """After each round, the mean of the later half of the points so far."""
    problems = [name for name in TRAINING if name.startswith(stage.families)]
    points = [np.zeros(len(stage.names))]
    for _ in range(rounds):
        point = points[-1].copy()
        for problem in problems:
            change, seed = rng.choice([-1, 1], len(point)), int(rng.integers(2**32))
            up, down = (
                stage.moves(problem, _shifted(stage, point + sign * change), seed)
                for sign in (1, -1)
            )
            percent = np.clip(50 * np.log(up / down), -1.5, 1.5)
            point -= stage.gain * percent * change / len(problems)
        points.append(point)
        yield _shifted(stage, np.mean(points[len(points) // 2 :], axis=0))


def _shifted(stage: Stage, point: np.ndarray) -> Any:
    """The constants that lie so many changes away from the start."""
    values = {}
    for name, distance in zip(stage.names, point.tolist(), strict=True):
        value = getattr(stage.start, name)
        if isinstance(stage.start, Policy):
            values[name] = value + distance * getattr(SPREAD, name)
        else:
            scaled = value * np.exp(_CHANGE * distance)
            values[name] = scaled / (scaled + 1 - value) if name.endswith(_SHARES) else scaled
    return stage.start._replace(**values)


@cache
def _problem(name: str) -> tuple[Reduced, int]:
    problem, optimum = TRAINING[name]()
    return reduce_problem(problem), optimum or lower_bound(problem)


def _effort(name: str, constants: Constants, factor: int = 1) -> Effort:
    reduced, bound = _problem(name)
    steps = factor * min(_STEPS_PER_ORDER * reduced.orders.size, _MOST_STEPS)
    effort = Effort.of(Context(Settings(joint=JointSettings(steps)), lower_bound=bound), 0)
    effort.constants = constants
    return effort


@cache
def _searched(name: str) -> Reduced:
    """The problem on which the search spends most of its effort: the relaxation, if that pays."""
    whole = _problem(name)[0]
    relaxation = Relaxation(whole)
    row = relaxation.reduced
    if relaxation.pays(_built(name, whole).moves) and relaxation.cuts_well(_built(name, row)):
        return row
    return whole


def _built(name: str, reduced: Reduced, width: int = 1, policy: Policy | None = None) -> Schedule:
    with _effort(name, FITTED) as effort:
        construct(reduced, policy or default_policy(reduced), width, effort)
    return effort.best


@cache
def _start(name: str) -> Schedule:
    return _built(name, _searched(name), _START_WIDTH)


def _by_beam(name: str, policy: Policy, seed: int) -> int:
    return _built(name, _searched(name), _POLICY_WIDTH, policy).moves


def _by_annealing(name: str, constants: Constants, seed: int) -> int:
    with _effort(name, constants) as effort:
        effort.offer(_start(name))
        anneal(_searched(name), effort, np.random.default_rng(seed))
    return effort.best.moves


def _by_search(name: str, constants: Constants, seed: int) -> int:
    with _effort(name, constants, factor=3) as effort:
        search(_problem(name)[0], effort, np.random.default_rng(seed))
    return effort.best.moves


def _fields(first: str, last: str) -> tuple[str, ...]:
    return Constants._fields[Constants._fields.index(first) : Constants._fields.index(last) + 1]


STAGES = {
    "policy": Stage(Policy(), Policy._fields, ("tail", "uneven", "small"), _by_beam, gain=0.35),
    "long-orders": Stage(FOR_LONG_ORDERS, Policy._fields, _LONG_ORDERS, _by_beam, gain=0.35),
    "annealing": Stage(
        FITTED, _fields("hot", "reverse"), ("tail", "uneven", "small"), _by_annealing
    ),
    "short": Stage(
        FITTED, _fields("short_hot", "short_line_weight"), ("small",), _by_annealing, gain=0.3
    ),
    "arranging": Stage(
        FITTED, _fields("arranging_share", "row_cold"), ("planted",), _by_search, gain=0.3
    ),
    "shares": Stage(
        FITTED, _fields("beam_share", "premium_decay"), ("tail", "uneven"), _by_search, gain=0.7
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.fit",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("stage", choices=STAGES)
    parser.add_argument("--rounds", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    stage = STAGES[options.stage]
    for number, fitted in enumerate(
        fit(stage, options.rounds, np.random.default_rng(options.seed))
    ):
        values = (f"{name}={getattr(fitted, name):.3g}" for name in stage.names)
        print(f"Round {number + 1}:", *values, flush=True)


if __name__ == "__main__":
    main()
