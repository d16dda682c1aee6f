"""The problem that a run solves, from its instance and its keys."""

from dataclasses import replace

from rmfs.model.errors import InputError, unknown
from rmfs.model.instance import Instance, Problem
from rmfs.model.stock.admission import admit

BALANCES = ("orders", "work")


def pose(
    instance: Instance,
    stations: int,
    slots: int,
    capacity: int | None = None,
    *,
    stock: bool = False,
    balance: str = "orders",
) -> Problem:
    """The problem that ``solve`` poses for the same arguments.

    Under ``stock`` it has the admitted orders only, and the default Q is ceil(admitted / S).
    Under ``balance="work"`` no Q holds unless one is given.
    """
    if not isinstance(stock, bool):
        raise InputError(f"stock must be true or false, not {stock!r}.")
    if balance not in BALANCES:
        raise unknown("balance", balance, BALANCES)
    if stock:
        instance = admit(instance)
    if capacity is None and balance == "work":
        capacity = max(1, instance.num_orders)
    problem = Problem.of(instance, stations, slots, capacity)
    return replace(problem, stock=True) if stock else problem
