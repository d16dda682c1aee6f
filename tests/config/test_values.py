import pytest

from rmfs import InputError
from rmfs.config.values import Interval, parse_values, values_from_json, values_to_json


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1..4", [1, 2, 3, 4]),
        ("3..3", [3]),
        ("-1..1", [-1, 0, 1]),
        ("1..3,8", [1, 2, 3, 8]),
        ("1, 2", [1, 2]),
        ("range(1,4)", [1, 2, 3]),
        ("range(0.8,1.0,0.1)", [0.8, 0.9]),
        ("choice(1..2,5)", [1, 2, 5]),
        ("sort(3,1)", [1, 3]),
        ("null,0.5,true", [None, 0.5, True]),
        ("'1..3'", ["1..3"]),
        ("[1,2]", [[1, 2]]),
        ("glob(s*)", ["sim"]),
    ],
)
def test_the_grammar(text, values):
    parsed = parse_values("K", text, ["sim", "assoc"])
    assert list(parsed) == list(values_from_json(values_to_json(parsed))) == values


@pytest.mark.parametrize("text", ["0.5..1", "interval(0.5,1)"])
def test_a_range_of_fractions_is_an_interval(text):
    assert parse_values("x", text) == Interval(0.5, 1.0)


@pytest.mark.parametrize("text", ["1..1000000000", "range(1,1000000001)"])
def test_a_huge_range_is_counted_and_not_expanded(text):
    assert parse_values("K", text) == range(1, 10**9 + 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("8..1", r"Write K=1\.\.8"),
        ("", "no value"),
        ("1,,2", "no value"),
        ("range(1", "Cannot read"),
        ("range(1,5,0)", "step of 0"),
        ("0,1..1000000000", "above the limit"),
        ("range(0,1,1e-12)", "above the limit"),
        (f"1..{10**30}", "above the limit"),
    ],
)
def test_bad_values_are_explained(text, message):
    with pytest.raises(InputError, match=message):
        parse_values("K", text)
