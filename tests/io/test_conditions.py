"""One grammar tests text, numbers and dates."""

import pytest

from rmfs.io.conditions import Notation, parse_conditions
from rmfs.model.errors import InputError

NUMBERS = ["5", "40", "3600", "3600.5", ""]
DATES = ["13/03/2025 10:00", "14/03/2025 23:00", "01/04/2025 01:00"]


def kept(text, cells, **notation):
    [condition] = parse_conditions(text, "where")
    matching = condition.matches(cells, Notation(**notation)).cells
    return [cell for cell in cells if cell in matching]


@pytest.mark.parametrize(
    ("text", "cells", "places"),
    [
        ("a<=3600", NUMBERS, [0, 1, 2]),
        ("a < 3600", NUMBERS, [0, 1]),
        ("a≥3600", NUMBERS, [2, 3]),
        ("a>3600", NUMBERS, [3]),
        ("a=5..40", NUMBERS, [0, 1]),
        ("a==5.0,40", NUMBERS, [0, 1]),
        ("a<>5|40", NUMBERS, [2, 3, 4]),
        ("a=", NUMBERS, [4]),
        ("a>1", ["0,5", "1.000", "1,5"], [1, 2]),
        ("a=1.10", ["1.1", "1.10"], [1]),
        ("a=7", ["007", "8"], []),
        ("a=open", ["Open", "OPEN ", "opened"], [0, 1]),
        ("a=<5 kg", ["<5 kg", "5 kg"], [0]),
        ("a<=2025-03-14", DATES, [0, 1]),
        ("a>2025-03-14", DATES, [2]),
        ("a=14.03.2025", DATES, [1]),
        ("a>=01/04/2025", DATES, [2]),
        ("a>2025-03-14 22:00", DATES, [1, 2]),
        ("a=2025-03-14..2025-04-01", DATES, [1, 2]),
        ("a<12:00", DATES, [0, 2]),
        ("a<2025-03-14T10:00Z", ["2025-03-14T10:30+01:00", "2025-03-14T09:30-01:00"], [0]),
    ],
)
def test_a_condition_keeps_its_cells(text, cells, places):
    assert kept(text, cells) == [cells[place] for place in places]


@pytest.mark.parametrize(
    ("text", "cells", "problem"),
    [
        ("Open", [], "no condition"),
        ("<=5", [], "no condition"),
        ("a<many", NUMBERS, "needs one number"),
        ("a>1,a<9", NUMBERS, "A semicolon separates"),
        ("a<5", ["4", "soon"], "'soon' is not clearly one"),
        ("a<5", DATES, "compares with a number"),
        ("a<5", ["1,250"], "'1,250' is not clearly one"),
        ("a<2025-03-14", ["03/04/2025"], "read.day_first"),
    ],
)
def test_what_cannot_be_compared_is_an_error(text, cells, problem):
    with pytest.raises(InputError, match=problem):
        kept(text, cells)


def test_semicolons_separate_conditions_but_may_stand_in_a_value():
    conditions = parse_conditions("a>=1;b=x;y;c<2", "where")
    assert list(map(str, conditions)) == ["a>=1", "b=x;y", "c<2"]


def test_a_condition_on_one_number():
    [condition] = parse_conditions("on_time_pct>=98", "require")
    assert condition.limit("require") == 98
    assert list(map(condition.holds, [97.9, 98, float("nan")])) == [False, True, False]
