import math

import pytest

from rmfs.model.errors import InputError
from rmfs.model.order_times import OrderTimes


def test_an_express_order_is_due_sooner_unless_due_times_are_given():
    assert OrderTimes.of([0, 60], express=[False, True]).due_s.tolist() == [7200, 1860]
    assert OrderTimes.of([0, 60], [5, 6], [False, True]).due_s.tolist() == [5, 6]


def test_some_orders_keep_their_own_times():
    times = OrderTimes.of([0, 10, 20], [5, 15, 25], [True, False, False]).take([2, 0])
    assert (times.release_s.tolist(), times.due_s.tolist()) == ([20, 0], [25, 5])
    assert times.express.tolist() == [False, True]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 1], [5]), "one of each per order"),
        (([0, 1], None, [True]), "one of each per order"),
        (([-1],), "0 or more"),
        (([math.inf],), "0 or more"),
        (([0], [math.nan]), "due time"),
        ((["noon"],), "one number per order"),
        ((5,), "one number per order"),
    ],
)
def test_senseless_times_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        OrderTimes.of(*arguments)
