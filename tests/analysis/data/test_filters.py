import pandas as pd
import pytest

from rmfs.analysis.data.filters import conditions, filtered
from rmfs.model.errors import InputError

TABLE = pd.DataFrame(
    {
        "S": [1, 2, 3, 4],
        "time_limit": [0.5, 1.0, None, 1.0],
        "case": ["a, b", "a", "007", "7"],
        "stock": [True, False, True, False],
    }
)


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("S=2,3", [2, 3]),
        ("S=2..9", [2, 3, 4]),
        ("S!=1,4", [2, 3]),
        (["S>=2", "S<4"], [2, 3]),
        ({"S": range(1, 3), "stock": True}, [1]),
        ("time_limit=1.0", [2, 4]),
        ("time_limit=null", [3]),
        ("stock=False", [2, 4]),
        ("case=a, b", [1]),
        ("case=007", [3]),
    ],
)
def test_conditions_keep_their_rows(where, kept):
    assert list(filtered(TABLE, conditions(where))["S"]) == kept


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("S", "no condition"),
        ("s=2", "Did you mean 'S'"),
        ("S=2,9", "No run has S=9. Choose from: 1, 2, 3, 4"),
        ("S>many", "one number"),
        (["S=1", "stock=false"], "No run has S=1 and stock=false"),
    ],
)
def test_a_condition_that_cannot_hold_is_an_error(where, message):
    with pytest.raises(InputError, match=message):
        filtered(TABLE, conditions(where))
