"""The errors that ask for a column. They show the candidates with a few values each."""

import re

from rmfs.io.readers.columns import headings
from rmfs.io.readers.columns.roles import Column, Role
from rmfs.io.readers.columns.sample import Sample
from rmfs.io.readers.options import NO_COLUMN
from rmfs.io.tables.advice import Choice, UnclearError
from rmfs.io.tables.numbers import is_number
from rmfs.model.errors import InputError

_MOST_CHOICES = 12
_FRACTION = re.compile(r"-?\d+[.,]\d+")


def several(sample: Sample, column: Column, positions: list[int]) -> UnclearError:
    """More than one column fits."""
    return UnclearError(
        f"{sample.table.name} has {len(positions)} columns that could be the {column.noun}: "
        f"{sample.describe_all(positions)}.",
        choices(sample, column, positions),
    )


def suspect(sample: Sample, role: Role, position: int, others: list[int]) -> UnclearError:
    """The only column with a SKU's heading seems to hold line numbers."""
    return UnclearError(
        f"{sample.table.name}: {sample.describe(position)} seems to number the lines of each "
        f"{role.noun}, and the SKU may be in another column.",
        choices(sample, role.sku, [*likely(sample, role, role.sku, others)[:8], position]),
    )


def missing(sample: Sample, role: Role, column: Column, taken: list[int]) -> InputError:
    """No column fits, or none has the name that was given."""
    names = sample.header.names
    lacking = (
        f"column {column.named!r}" if column.named else f"{column.noun} column of a known name"
    )
    problem = (
        f"{sample.table.name} has no {lacking}. "
        f"It has {sample.describe_all(list(range(len(names))))}."
    )
    unnamed_owner = column is role.owner and not column.named
    if unnamed_owner and not role.shares_file and any(map(role.is_opposite, names)):
        return InputError(f"{problem} {role.swap_hint()}")
    free = [i for i in range(len(names)) if i not in taken]
    offered = choices(sample, column, likely(sample, role, column, free))
    if column is role.quantity:
        offered.append(Choice({column.key: NO_COLUMN}, "to ignore quantities"))
    if not (column.named or role.shares_file or role.form):
        problem += f" If it is not a row per line, name its form with read.{role.form_key}."
    return UnclearError(problem, offered)


def choices(sample: Sample, column: Column, positions: list[int]) -> list[Choice]:
    return [
        Choice({column.key: sample.argument(i)}, f"{column.noun}: {sample.describe(i)}")
        for i in positions[:_MOST_CHOICES]
    ]


def likely(sample: Sample, role: Role, column: Column, positions: list[int]) -> list[int]:
    """The columns that could serve, the likeliest first."""
    filled = [i for i in positions if sample.distinct(i)]
    if column is role.quantity:
        return [i for i in filled if sample.holds_quantities(i)]
    names, skus = sample.header.names, role.known_skus()
    rival = role.sku if column is role.owner else role.owner
    fitting = column.by_vocabulary(names)

    def is_other(i: int) -> bool:
        vocabularies = role.quantity.vocabulary, rival.vocabulary
        known = headings.is_in(names[i], *vocabularies) or role.is_opposite(names[i])
        return known or bool(rival.by_name([names[i]]))

    def unlikeliness(i: int) -> tuple[float, ...]:
        values, share = sample.distinct(i), sample.share_in(i, skus)
        of_another = headings.has_word(names[i], headings.OTHER_NOUN)
        fractions = any(map(_FRACTION.fullmatch, values))
        signs = i not in fitting, of_another, fractions, sample.is_constant(i)
        if column is role.owner:
            return share > 0.5, *signs, not sample.is_grouped(i)
        return -share, *signs, all(is_number(value) and len(value) < 4 for value in values)

    return sorted([i for i in filled if not is_other(i)] or filled, key=unlikeliness)
