"""Morris and Sobol designs: points that SALib draws on the unit cube, mapped onto the ranges."""

import math
from collections.abc import Mapping
from typing import Any

from rmfs.config.keys import KEY_TYPES, Flat
from rmfs.config.schema import DesignConfig
from rmfs.config.study import Study
from rmfs.config.values import Interval, LogList, Values, is_swept
from rmfs.model.errors import InputError
from rmfs.sweep.designs.grids import Grids


def factors(grids: Grids, design: DesignConfig) -> dict[str, Values]:
    """The keys that a design samples: those swept over numbers. The others stay a grid."""
    if design.method is None:
        return {}
    found = {}
    for key in grids.swept:
        [span, *others] = (grid[key] for grid in grids.all if key in grid)
        if is_swept(span) and is_numeric(span):
            if any(other != span for other in others):
                raise InputError(f"A design samples {key} in all cells. Give it once, for all.")
            found[key] = span
    if len(found) < 2:
        raise InputError(
            f"design.method={design.method} needs ranges for two keys or more, "
            "such as S=1..8 C=1..10 sa.cooling=0.8..0.99."
        )
    return found


def count_points(sampled: Mapping[str, Values], design: DesignConfig) -> int:
    if design.method is None:
        return 1
    return design.samples * (len(sampled) + (2 if design.method == "sobol" else 1))


def points(
    study: Study, sampled: Mapping[str, Values], design: DesignConfig
) -> list[tuple[Flat, Flat]]:
    """For each point its values, and the columns by which the analysis knows it."""
    if design.method is None:
        return [({}, {})]
    found = []
    for number, row in enumerate(_unit_sample(list(sampled), design).tolist()):
        unit = dict(zip(sampled, row, strict=True))
        values = {key: scaled(study.name_of(key), sampled[key], unit[key]) for key in unit}
        found.append((values, {"point": number} | {f"unit.{key}": u for key, u in unit.items()}))
    return found


def _unit_sample(keys: list[str], design: DesignConfig) -> Any:
    try:
        from SALib.sample import morris, sobol
    except ImportError:
        raise InputError(
            'A sampled design needs SALib. In the rmfs folder, run: pip install ".[sensitivity]"'
        ) from None
    cube = {"num_vars": len(keys), "names": keys, "bounds": [[0.0, 1.0]] * len(keys)}
    if design.method == "sobol":
        return sobol.sample(cube, design.samples, calc_second_order=False, seed=design.seed)
    return morris.sample(cube, design.samples, num_levels=design.levels, seed=design.seed)


def scaled(key: str, span: Values, share: float) -> Any:
    """Each of a list's values takes an equal part of the unit interval, the ends included."""
    if isinstance(span, LogList):
        wanted = math.log(_between(min(span), max(span), share, log=True))
        return min(span, key=lambda value: abs(math.log(value) - wanted))
    if not isinstance(span, Interval):
        return span[min(int(share * len(span)), len(span) - 1)]
    kinds = KEY_TYPES.get(key, (float,))
    if isinstance(span.low, int) or (float not in kinds and span.low.is_integer()):
        return int(min(_between(span.low, span.high + 1, share, log=span.log), span.high))
    return _between(span.low, span.high, share, log=span.log)


def _between(low: float, high: float, share: float, *, log: bool) -> float:
    return min(low * (high / low) ** share, high) if log else low + share * (high - low)


def is_numeric(span: Values) -> bool:
    return isinstance(span, Interval | range) or all(type(v) in (int, float) for v in span)
