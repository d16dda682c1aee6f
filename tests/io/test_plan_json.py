import json

import pytest

from rmfs.io.plan_json import load_plan, plan_from_dict, plan_to_dict, verify_plan
from rmfs.model.errors import InputError, InvalidPlanError

FIRST = {"orders": ["007", "7", "=1+1"], "racks": ["10", "$r^$"]}
SECOND = {"orders": ["Crème"], "racks": ["10", "$r^$"]}
DOCUMENT = {"format": 1, "rack_moves": 4, "S": 2, "C": 2, "Q": 3, "stations": [FIRST, SECOND]}


def test_a_plan_is_written_in_the_users_ids_and_read_back(problem, plan):
    assert plan_to_dict(problem, plan) == DOCUMENT
    assert plan_from_dict(problem.instance, DOCUMENT) == plan
    assert verify_plan(problem.instance, DOCUMENT) == 4


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_bare_plan_from_another_program(problem, tmp_path, encoding):
    stations = [
        {"orders": ["007", 7], "racks": [10, "$r^$"]},
        {"orders": ["=1+1", "Cre\u0300me"], "racks": [10.0, "$r^$"]},
    ]
    (tmp_path / "p.json").write_text(json.dumps({"stations": stations}), encoding=encoding)
    data = load_plan(tmp_path / "p.json")
    assert verify_plan(problem.instance, data, slots=2) == 4
    with pytest.raises(InputError, match="Give C"):
        verify_plan(problem.instance, data)


@pytest.mark.parametrize(
    ("change", "arguments", "rule"),
    [
        ({"rack_moves": 3}, {}, "states 3 rack moves, but it has 4"),
        ({"Q": None}, {}, "Station 1 has 3 orders, but Q is 2"),
        ({}, {"capacity": 2}, "but Q is 2"),
        ({}, {"slots": 1}, "Station 1: order '7' is unfinished"),
        ({}, {"stations": 1, "capacity": 4}, "2 stations, but S is 1"),
        ({}, {"stations": 1}, "2 stations, but S is 1"),
        ({"stations": [FIRST]}, {}, "leaves out 1 order: 'Crème'"),
        ({"stations": [FIRST, FIRST]}, {}, "order '007' is planned twice"),
        ({"stations": [FIRST, SECOND | {"racks": ["11"]}]}, {}, "Station 2: there is no rack '11'"),
        ({"stations": [FIRST, SECOND | {"orders": [["7"]]}]}, {}, "there is no order"),
    ],
)
def test_the_first_broken_rule_is_named(problem, change, arguments, rule):
    with pytest.raises(InvalidPlanError, match=rule):
        verify_plan(problem.instance, DOCUMENT | change, **arguments)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ('{"stations": [', "not valid JSON.*line 1"),
        pytest.param("[" * 100_000, "not valid JSON", id="deep"),
        ("[]", "must have the shape"),
        ("{}", 'no list of "stations"'),
        ('{"stations": [], "stations": []}', "comes twice"),
        ('{"stations": [{"orders": [], "racks": "r1"}]}', 'station 1 has no list of "racks"'),
        ('{"format": 3}', "Upgrade rmfs"),
        ('{"format": "new"}', "whole number"),
    ],
)
def test_files_that_are_not_plans(tmp_path, text, cause):
    (tmp_path / "p.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        load_plan(tmp_path / "p.json")
