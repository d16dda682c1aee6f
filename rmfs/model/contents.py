"""Orders or racks as Python collections, turned into sets and quantities."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from rmfs.kernels.sets import Sets
from rmfs.model.quantities import Quantities, Quantity, exact

Contents = Mapping[str, Iterable[object]] | Iterable[Iterable[object]]
Rows = dict[str, dict[object, object]]


def numbered_ids(prefix: str, count: int) -> tuple[str, ...]:
    """Ids for things that came without: o1, o2 and so on."""
    return tuple(f"{prefix}{number}" for number in range(1, count + 1))


def named(contents: Contents, prefix: str) -> Rows:
    """``{id: {SKU: units}}``, with None where no units are given."""
    if not isinstance(contents, Mapping):
        rows = list(contents)
        contents = dict(zip(numbered_ids(prefix, len(rows)), rows, strict=True))
    return {
        str(name): dict(row) if isinstance(row, Mapping) else dict.fromkeys(map(str, row))
        for name, row in contents.items()
    }


def sets_of(rows: Rows, number: dict[str, int], noun: str) -> tuple[Sets, Quantities | None]:
    """The numbered SKUs of each order or rack, and their quantities if any value is a number.

    A key is a SKU whatever its value. One that is no quantity is an error only under stock.
    """
    sets = Sets.of((number[str(sku)] for sku in row) for row in rows.values())
    given = (units for row in rows.values() for units in row.values() if units is not None)
    if all(exact(units) is None for units in given):
        return sets, None
    amounts: list[Quantity] = []
    fault = None
    for name, row in rows.items():
        totals: dict[int, Quantity] = {}
        for sku, units in row.items():
            amount = 1 if units is None and noun == "order" else exact(units)
            if amount is None or amount < 0:
                fault = fault or (
                    f"The quantity of {sku!r} in {noun} {name!r} is {units!r}. "
                    "Give a number of units, 0 or more."
                )
                amount = 1
            totals[number[str(sku)]] = totals.get(number[str(sku)], 0) + amount
        amounts += (totals[sku] for sku in sorted(totals))
    return sets, replace(Quantities.of(amounts), ambiguity=fault)
