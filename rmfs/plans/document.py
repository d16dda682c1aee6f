"""``plan.json``: a plan in the user's own ids, and the check of one from any source."""

import json
import unicodedata
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from rmfs.instances.readers.source import Text, read_bytes
from rmfs.model.errors import InputError, InvalidPlanError, require_count
from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Plan
from rmfs.model.replay import replay

FORMAT = 1
_SHAPE = '{"stations": [{"orders": ["o1", ...], "racks": ["r3", ...]}, ...]}'


def plan_to_dict(problem: Problem, plan: Plan) -> dict[str, Any]:
    """A valid plan with its replayed cost, and the S, C and Q that it was made for."""
    instance = problem.instance
    return {
        "format": FORMAT,
        "rack_moves": replay(problem, plan),
        "S": problem.stations,
        "C": problem.slots,
        "Q": problem.capacity,
        "stations": [
            {
                "orders": [instance.order_ids[order] for order in station.orders],
                "racks": [instance.rack_ids[rack] for rack in station.racks],
            }
            for station in plan.stations
        ],
    }


def plan_from_dict(instance: Instance, data: Mapping[str, Any]) -> Plan:
    """The plan that the ids describe. It is not replayed here."""
    orders = {name: index for index, name in enumerate(instance.order_ids)}
    racks = {name: index for index, name in enumerate(instance.rack_ids)}
    return Plan.of(
        (
            [_position(name, orders, "order", number) for name in station["orders"]],
            [_position(name, racks, "rack", number) for name in station["racks"]],
        )
        for number, station in enumerate(_stations(data, "The plan"), start=1)
    )


def load_plan(path: str | PathLike[str]) -> dict[str, Any]:
    """The contents of a plan file, checked for shape but not yet against an instance."""
    text = Text.of(str(path), read_bytes(Path(path)))
    try:
        data: dict[str, Any] = json.loads(text.utf8, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}. A plan is {_SHAPE}.") from None
    _stations(data, str(path))
    return data


def verify_plan(
    instance: Instance,
    data: Mapping[str, Any],
    stations: int | None = None,
    slots: int | None = None,
    capacity: int | None = None,
) -> int:
    """The plan's rack moves. Raises ``InvalidPlanError`` at the first rule that it breaks.

    S, C and Q default to those that the plan states, though its Q holds only with its own S.
    Failing that, S is its number of stations, and Q is ceil(N / S).
    """
    plan = plan_from_dict(instance, data)
    own = _first(data.get("S"), max(1, len(plan.stations)))
    stations = _first(stations, own)
    capacity = _first(capacity, data.get("Q") if stations == own else None)
    slots = _first(slots, data.get("C"))
    if slots is None:
        raise InputError("The plan does not say how many slots a station has. Give C, as in C=6.")
    problem = Problem.of(instance, stations, slots, capacity)
    moves = replay(problem, plan)
    stated = data.get("rack_moves")
    if stated is not None and _whole(stated) != moves:
        raise InvalidPlanError(f"The plan states {stated!r} rack moves, but it has {moves}.")
    return moves


def _stations(data: object, subject: str) -> list[Mapping[str, Any]]:
    if not isinstance(data, Mapping):
        raise InputError(f"{subject} must have the shape {_SHAPE}.")
    version = _first(data.get("format"), FORMAT)
    require_count(f'{subject}: "format"', version)
    if version > FORMAT:
        raise InputError(
            f"{subject} has format {version}, but this rmfs reads only format {FORMAT}. "
            "Upgrade rmfs."
        )
    stations = data.get("stations")
    if not isinstance(stations, list | tuple):
        raise InputError(f'{subject} has no list of "stations". A plan is {_SHAPE}.')
    for number, station in enumerate(stations, start=1):
        for key in ("orders", "racks"):
            if not isinstance(station, Mapping) or not isinstance(station.get(key), list | tuple):
                raise InputError(
                    f'{subject}: station {number} has no list of "{key}". A plan is {_SHAPE}.'
                )
    return list(stations)


def _position(name: object, positions: dict[str, int], noun: str, station: int) -> int:
    """An id may be a JSON number, and is trimmed and composed as those in files are."""
    if isinstance(name, str | int | float) and not isinstance(name, bool):
        text = name if isinstance(name, str) else str(_whole(name))
        for spelling in (text, unicodedata.normalize("NFC", text.strip())):
            if spelling in positions:
                return positions[spelling]
    raise InvalidPlanError(f"Station {station}: there is no {noun} {name!r} among the {noun}s.")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"the key {key!r} comes twice")
        found[key] = value
    return found


def _first(*values: Any) -> Any:
    return next((_whole(value) for value in values if value is not None), None)


def _whole(value: Any) -> Any:
    """Other programs write 4 as 4.0 or "4"."""
    if isinstance(value, str) and value.isdecimal() and len(value) < 20:
        return int(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value
