import itertools

import pytest
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra.core.override_parser.overrides_parser import OverridesParser
from hypothesis import given, settings
from hypothesis import strategies as st

from rmfs import InputError
from rmfs.config.grammar import parse_values
from rmfs.config.values import Interval, unspelled
from rmfs.sweep.storage.study_json import values_from_json, values_to_json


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
        ("range(0.1,0.4,0.1)", [0.1, 0.2, 0.3]),
        ("range(0.3,0,-0.1)", [0.3, 0.2, 0.1]),
        ("sort(range(3,10,3),reverse=true)", [9, 6, 3]),
        ("sort(sweep=range(10,2,-3))", [4, 7, 10]),
        ("sort(range(0.1,0.35,0.1),reverse=true)", [0.3, 0.2, 0.1]),
        ("${eval:max(1,${N})},${N}", ["${eval:max(1,${N})}", "${N}"]),
        ("null,'a,b'", [None, "a,b"]),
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
        ("tag(log,interval(0,1))", "above 0"),
        ("range(0,inf)", "never ends"),
        ("range(1,5,0)", "step of 0"),
        ("0,1..1000000000", "above the limit"),
        ("range(0,1,1e-12)", "above the limit"),
        (f"1..{10**30}", "above the limit"),
    ],
)
def test_bad_values_are_explained(text, message):
    with pytest.raises(InputError, match=message):
        parse_values("K", text)


NUMBERS = st.integers(-20, 20).map(str) | st.integers(-80, 80).map(lambda n: str(n / 4))
WORDS = st.sampled_from(
    ["a", "b.c", "x_1", "a-b", "1e3", "007", "1_000", "null", "TRUE", "inf", "a b", "'x,1..3'",
     '"it"', "${N}", "a${N}", "[1,[2,a]]", "{a:1}", "int(2.5)", "bool(0)", "p/q"]
)  # fmt: skip
LISTS = st.lists(NUMBERS | WORDS, min_size=1, max_size=3).map(",".join)
SORTABLE = st.lists(NUMBERS, min_size=2, max_size=3).map(",".join)
# Quarters are exact in binary and steps of 1 fit any range, so Hydra's two faults cannot show.
RANGES = st.builds("range({},{},{})".format, NUMBERS, NUMBERS, st.sampled_from([7, -9, 8.25]))
SWEEPS = st.one_of(
    LISTS,
    RANGES,
    st.builds("choice({})".format, LISTS),
    st.builds("range({})".format, st.integers(1, 3)),
    st.builds("{}({})".format, st.sampled_from(["int", "float", "sort"]), SORTABLE),
    st.builds("{}({})".format, st.sampled_from(["int", "float"]), RANGES),
    st.builds("tag(a,{})".format, RANGES),
    st.builds("sort(range(1,{}),reverse={})".format, st.integers(2, 4), st.booleans()),
)


@pytest.mark.slow
@settings(max_examples=80)
@given(st.lists(SWEEPS, min_size=1, max_size=2))
def test_a_grid_is_that_of_hydra_s_basic_sweeper(texts):
    overrides = [f"+x{number}={text}" for number, text in enumerate(texts)]
    parser = OverridesParser.create()
    batches = BasicSweeper.split_arguments(parser.parse_overrides(overrides), None)
    jobs = [[item.value() for item in parser.parse_overrides(job)] for job in batches[0]]
    values = [unspelled(parse_values("x", text)) for text in texts]
    assert repr([list(cell) for cell in itertools.product(*values)]) == repr(jobs)


@pytest.mark.parametrize("text", ["tag(log,interval(0.1,10))", "tag(log,0.1..10)"])
def test_a_log_scale_is_kept(text):
    parsed = parse_values("x", text)
    assert parsed == values_from_json(values_to_json(parsed)) == Interval(0.1, 10, log=True)


def test_shuffle_keeps_the_values_and_changes_their_order():
    shuffled = parse_values("K", "shuffle(range(1,60))")
    assert shuffled != sorted(shuffled) == list(range(1, 60))
