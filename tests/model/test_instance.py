import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmfs import InputError, Instance, Problem
from rmfs.io.text import decode, from_spreadsheet, spreadsheet_safe
from rmfs.kernels.sets import Sets
from tests.oracles import WORKED_EXAMPLE


@given(st.lists(st.lists(st.integers(0, 200), max_size=5), max_size=6))
def test_sets_survive_two_transposes(rows):
    sets = Sets.of(rows)
    assert sets.transpose(201).transpose(len(rows)).to_lists() == [sorted(set(r)) for r in rows]


@pytest.mark.parametrize(
    ("orders", "message"),
    [([], "no orders"), (["A", ""], "without a SKU: o2"), (["AZ"], "on no rack: 'Z'")],
)
def test_an_impossible_instance_is_refused(orders, message):
    with pytest.raises(InputError, match=message):
        Instance.from_sets(orders, ["A"])


def test_stations_share_the_orders_evenly_unless_told():
    assert Problem.of(WORKED_EXAMPLE, 3, 2).capacity == 4
    with pytest.raises(InputError, match="Set Q to at least 4"):
        Problem.of(WORKED_EXAMPLE, 3, 2, capacity=3)


@given(st.text(alphabet="'=+-@ \t1a.", max_size=5))
def test_spreadsheet_text_never_starts_a_formula_and_reads_back(text):
    safe = spreadsheet_safe(text)
    assert not safe.startswith(("=", "+", "@", "\t"))
    assert from_spreadsheet(safe) == text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_text_decodes_as_people_save_it(encoding):
    assert decode("order,sku\n1,café\n".encode(encoding)) == "order,sku\n1,café\n"
