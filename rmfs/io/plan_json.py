"""``plan.json``: a plan in the user's own ids, and the check of one from any source."""

import json
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import Any

from rmfs.io.tables.decoding import Text
from rmfs.io.tables.file import read_bytes
from rmfs.model.errors import InputError, InvalidPlanError, require_count
from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Pick, Plan
from rmfs.model.quantities import Quantity, exact, spelt
from rmfs.model.replay import replay
from rmfs.model.state import StateRow, rows_of, seated_orders, state_rows
from rmfs.model.stock.admission import admit
from rmfs.model.stock.posing import pose

FORMAT = 2
"""The newest format. Only a plan with picks needs it: the others are written as format 1."""

_SHAPE = '{"stations": [{"orders": ["o1", ...], "racks": ["r3", ...]}, ...]}'
_PICK_SHAPE = '{"visit": 3, "order": "o7", "sku": "s2", "quantity": 2}'
_FLOAT_DIGITS = 15


def plan_to_dict(problem: Problem, plan: Plan, rack_moves: int | None = None) -> dict[str, Any]:
    """A valid plan with its cost, and the S, C and Q that it was made for.

    The plan is replayed, unless ``rack_moves`` comes from a replay that was already made.
    """
    moves = replay(problem, plan) if rack_moves is None else rack_moves
    instance = problem.instance
    stations: list[dict[str, Any]] = [
        {
            "orders": [instance.order_ids[order] for order in station.orders],
            "racks": [instance.rack_ids[rack] for rack in station.racks],
        }
        for station in plan.stations
    ]
    for station, picks in zip(stations, plan.picks or (), strict=False):
        station["picks"] = [
            {
                "visit": int(visit) + 1,
                "order": instance.order_ids[order],
                "sku": instance.sku_ids[sku],
                "quantity": _for_json(quantity),
            }
            for visit, order, sku, quantity in picks
        ]
    document = {
        "format": 1 if plan.picks is None else FORMAT,
        "rack_moves": moves,
        "S": problem.stations,
        "C": problem.slots,
        "Q": problem.capacity,
        "stations": stations,
    }
    if problem.state is not None:
        document["state"] = [list(row) for row in rows_of(instance, problem.state)]
    return document


def plan_from_dict(instance: Instance, data: Mapping[str, Any]) -> Plan:
    """The plan that the ids describe. It is not replayed here.

    For a plan with picks, ``instance`` is that of the admitted orders.
    """
    orders, racks, skus = (
        {name: index for index, name in enumerate(ids)}
        for ids in (instance.order_ids, instance.rack_ids, instance.sku_ids)
    )
    stations = list(enumerate(_stations(data, "The plan"), start=1))
    _refuse_unfilled(instance, stations)
    plan = Plan.of(
        (
            [_position(name, orders, "order", number) for name in station["orders"]],
            [_position(name, racks, "rack", number) for name in station["racks"]],
        )
        for number, station in stations
    )
    if not has_picks(data):
        return plan
    picks = (
        tuple(_pick(entry, orders, skus, number) for entry in station["picks"])
        for number, station in stations
    )
    return replace(plan, picks=tuple(picks))


def has_picks(data: Mapping[str, Any]) -> bool:
    """Whether a plan, whose shape has been checked, says which units each visit gives."""
    stations = data["stations"]
    return _first(data.get("format")) == FORMAT or any(
        isinstance(station, Mapping) and station.get("picks") is not None for station in stations
    )


def load_plan(path: str | PathLike[str]) -> dict[str, Any]:
    """The contents of a plan file, checked for shape but not yet against an instance."""
    text = Text.of(str(path), read_bytes(Path(path)))
    try:
        data: dict[str, Any] = json.loads(
            text.utf8, object_pairs_hook=_without_repeats, parse_float=_unrounded
        )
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
    *,
    stock: bool = False,
    state: Sequence[StateRow] = (),
) -> int:
    """The plan's rack moves. Raises ``InvalidPlanError`` at the first rule that it breaks.

    S, C and Q default to those that the plan states, though its Q holds only with its own S.
    Failing that, S is its number of stations, and Q is ceil(N / S). With picks or ``stock``, the
    plan must fill just the admitted orders, and overdraw no rack. It must begin with the
    ``state``, which defaults to the one that it states.
    """
    problem, plan = stated_problem(
        instance, data, stations, slots, capacity, stock=stock, state=state
    )
    moves = replay(problem, plan)
    stated = data.get("rack_moves")
    if stated is not None and _whole(stated) != moves:
        raise InvalidPlanError(f"The plan states {stated!r} rack moves, but it has {moves}.")
    return moves


def stated_problem(
    instance: Instance,
    data: Mapping[str, Any],
    stations: int | None = None,
    slots: int | None = None,
    capacity: int | None = None,
    *,
    stock: bool = False,
    state: Sequence[StateRow] = (),
) -> tuple[Problem, Plan]:
    """The problem that ``verify_plan`` holds a plan against, and the plan, not yet replayed."""
    _stations(data, "The plan")
    stock = stock or has_picks(data)
    if not state and isinstance(data.get("state"), list):
        state = state_rows(data["state"])
    if stock:
        instance = admit(instance, first=seated_orders(state))
    plan = plan_from_dict(instance, data)
    own = _first(data.get("S"), max(1, len(plan.stations)))
    stations = _first(stations, own)
    capacity = _first(capacity, data.get("Q") if stations == own else None)
    slots = _first(slots, data.get("C"))
    if slots is None:
        raise InputError("The plan does not say how many slots a station has. Give C, as in C=6.")
    return pose(instance, stations, slots, capacity, stock=stock, state=state), plan


def _stations(data: object, subject: str) -> list[Mapping[str, Any]]:
    if not isinstance(data, Mapping):
        raise InputError(f"{subject} must have the shape {_SHAPE}.")
    version = _first(data.get("format"), FORMAT)
    require_count(f'{subject}: "format"', version)
    if version > FORMAT:
        raise InputError(
            f"{subject} has format {version}, but this rmfs reads only up to format {FORMAT}. "
            "Upgrade rmfs."
        )
    stations = data.get("stations")
    if not isinstance(stations, list | tuple):
        raise InputError(f'{subject} has no list of "stations". A plan is {_SHAPE}.')
    shapes = dict.fromkeys(("orders", "racks"), f"A plan is {_SHAPE}")
    if has_picks(data):
        shapes["picks"] = f"In format 2 each station has one, and a pick is {_PICK_SHAPE}"
    for number, station in enumerate(stations, start=1):
        for key, shape in shapes.items():
            if not isinstance(station, Mapping) or not isinstance(station.get(key), list | tuple):
                raise InputError(f'{subject}: station {number} has no list of "{key}". {shape}.')
    return list(stations)


def _refuse_unfilled(instance: Instance, stations: list[tuple[int, Mapping[str, Any]]]) -> None:
    shortages = {shortage.order: shortage for shortage in reversed(instance.shortages)}
    for number, station in stations if shortages else ():
        for name in station["orders"]:
            if short := shortages.get(str(_whole(name))) or shortages.get(str(name)):
                raise InvalidPlanError(
                    f"Station {number}: order {short.order!r} cannot be filled. It wants "
                    f"{spelt(short.wanted)} of {short.sku!r}, and earlier orders leave "
                    f"{spelt(short.available)} in stock."
                )


def _pick(entry: object, orders: dict[str, int], skus: dict[str, int], station: int) -> Pick:
    if isinstance(entry, Mapping) and all(key in entry for key in Pick._fields):
        visit, quantity = _whole(entry["visit"]), exact(entry["quantity"])
        if type(visit) is int and quantity is not None:
            order = _position(entry["order"], orders, "order", station)
            return Pick(visit - 1, order, _position(entry["sku"], skus, "SKU", station), quantity)
    raise InputError(f"Station {station}: {entry!r} is not a pick. A pick is {_PICK_SHAPE}.")


def _for_json(quantity: Quantity) -> int | float | str:
    """A number if every JSON reader gets its digits back, and else a text."""
    if quantity.denominator == 1:
        return int(quantity)
    text = spelt(quantity)
    return float(text) if "/" not in text and len(text) <= _FLOAT_DIGITS + 1 else text


def _unrounded(text: str) -> float | Decimal:
    return float(text) if Decimal(repr(float(text))) == Decimal(text) else Decimal(text)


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
