"""A strategy is known by what it declares, so a wrapper does what the function within does."""

import functools

import pytest

import rmfs
from rmfs.solvers.abilities import READABLE, abilities_of
from rmfs.solvers.strategies import builtin

SCARCE = rmfs.with_stock(rmfs.generate(30), cover=1.2)
BRIEF = rmfs.Settings(joint=rmfs.JointSettings(5_000))


def wrapped(function):
    @functools.wraps(function)
    def wrapper(*arguments, **keywords):
        return function(*arguments, **keywords)

    return wrapper


@pytest.mark.parametrize("wrap", [wrapped, functools.partial])
@pytest.mark.parametrize("balance", ["orders", "work"])
@pytest.mark.parametrize("stock", [False, True])
@pytest.mark.parametrize("name", ["podmatch", "joint"])
def test_a_wrapper_gives_the_same_plan_and_notes(name, stock, balance, wrap):
    ours, theirs = (
        rmfs.solve(SCARCE, 3, 2, strategy, stock=stock, balance=balance, settings=BRIEF)
        for strategy in (name, wrap(builtin(name)))
    )
    assert (theirs.plan, theirs.notes) == (ours.plan, ours.notes)


def test_a_wrapper_may_read_any_setting_unless_it_says_otherwise():
    assert abilities_of(wrapped(builtin("joint"))).reads == READABLE
    narrowed = abilities_of(rmfs.declare(reads=("ga",))(wrapped(builtin("joint"))))
    assert (narrowed.reads, narrowed.stock) == (("ga",), True)
    assert abilities_of(builtin("joint")).reads == ("joint",)


def test_the_attributes_count_also_when_parameters_are_bound():
    def mine(problem, rng, weight):
        raise NotImplementedError

    mine.knows_stock = mine.balances_work = True
    abilities = abilities_of(functools.partial(mine, weight=2))
    assert (abilities.stock, abilities.balance) == (True, True)


def test_a_class_is_warmed_up_once_before_its_first_run():
    events = []

    def warm_up():
        events.append("warm-up")

    @rmfs.declare(warm_ups=lambda problem: [warm_up])
    class Mine:
        def __call__(self, problem, rng):
            events.append("run")
            return rmfs.Plan.of([([0], [0])])

    for _ in range(2):
        rmfs.solve(rmfs.Instance.from_sets(["A"], ["A"]), 1, 1, Mine())
    assert events == ["warm-up", "run", "run"]


@pytest.mark.parametrize(
    ("wrong", "right"), [({"stok": True}, "stock"), ({"reads": ["gaa"]}, "ga")]
)
def test_a_misspelt_declaration_gets_the_valid_names(wrong, right):
    with pytest.raises(rmfs.InputError, match=right):
        rmfs.declare(**wrong)(lambda problem, rng: None)
