import gzip

import pandas as pd
import pytest

from rmfs.analysis.data.results import read_results, write_csv
from rmfs.io.readers import ReadOptions
from rmfs.model.errors import InputError
from tests.io.tables.workbooks import ods, xlsx

CLEAN = "K,strategy,rep,rack_moves,seconds\n1,NA,0,12,0.25\n1,007,0,,1.125\n2,süd,1,9,3\n"
EXPECTED = {
    "K": [1, 1, 2],
    "strategy": ["NA", "007", "süd"],
    "rep": [0, 0, 1],
    "rack_moves": [12, -1, 9],
    "seconds": [0.25, 1.125, 3],
}


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("cp1252"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", "\r").replace(",", ";").encode(),
        ("sep=;\n" + CLEAN.replace(",", ";").replace(".", ",")).encode(),
        ("My runs\n\n" + CLEAN.replace("\n", ",,\n,,,\n")).encode(),
        CLEAN.replace("K,strategy,rep,rack_moves", 'k, "Strategy" ,REP,Rack Moves').encode(),
    ],
)
def test_files_as_people_save_them(tmp_path, data):
    (tmp_path / "results.csv").write_bytes(data)
    assert read_results(tmp_path).fillna(-1).to_dict("list") == EXPECTED


def test_a_table_survives_the_round_trip_and_runs_no_formula(tmp_path):
    table = pd.DataFrame(
        {
            "strategy": ["=1+1", "'=x", "@a"],
            "rep": [0, 1, 2],
            "+gain": [-0.1 - 0.2, 1 / 3, 2e-17],
            "optimal": [True, False, True],
            "error": ['two\nlines, "quoted"', "-x", "y"],
        }
    )
    write_csv(table, tmp_path / "r.csv")
    assert (tmp_path / "r.csv").read_text().startswith("strategy,rep,'+gain,optimal,error\n'=1+1,")
    assert read_results(tmp_path / "r.csv").to_dict("list") == table.to_dict("list")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (None, "There is no file"),
        (b"", "is empty"),
        (b"PK\x03\x04", "damaged"),
        (b"who,run,moves\na,0,1\n", "needs a header"),
        (b"strategy,rep,rack_moves\n", "no runs"),
        (b"strategy,rep,rep\na,0,1\n", "more than one column rep"),
        (b"strategy,rep,rack_moves\na,0,1\na,1,2,5\n", "line 3: there are 4 cells"),
        (b"strategy,rep,rack_moves\na,0,1\na,1,many\n", "line 3: rack_moves is 'many'"),
        (b'strategy,rep,rack_moves\na,0,"1,234"\n', "not clearly a number"),
        (b"strategy;rep;rack_moves\na;0;1.234\n", "not clearly a number"),
    ],
)
def test_bad_files_name_the_cause(tmp_path, data, message):
    if data is not None:
        (tmp_path / "r.csv").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_results(tmp_path / "r.csv")


def written(tmp_path, data):
    (tmp_path / "r").write_bytes(data.encode() if isinstance(data, str) else data)
    return tmp_path / "r"


def test_results_come_in_every_kind_of_file_that_orders_do(tmp_path):
    table = pd.DataFrame(EXPECTED)
    rows = [list(table), *table.astype(object).to_numpy().tolist()]
    for data in (xlsx(rows), ods(rows), table.to_parquet(), gzip.compress(table.to_csv().encode())):
        assert read_results(written(tmp_path, data)).to_dict("list") == EXPECTED


def test_another_code_page_is_asked_for(tmp_path):
    path = written(tmp_path, "strategy;rep;rack_moves\nжадный;0;1\n".encode("cp1251"))
    with pytest.raises(InputError, match=r"read\.encoding=cp1251  # Cyrillic: 'жадный'"):
        read_results(path)
    assert list(read_results(path, ReadOptions(encoding="cp1251")).strategy) == ["жадный"]


@pytest.mark.parametrize("row", ["Total,,,21", ",Summe,,21", "Grand Total,,1,21", "Sum,x,7,21"])
def test_a_row_of_totals_is_left_out_and_reported(tmp_path, row):
    table = read_results(written(tmp_path, f"S,strategy,rep,rack_moves\n2,a,0,9\n2,a,1,12\n{row}"))
    assert list(table.rack_moves) == [9, 12]
    assert table.attrs["notes"] == ["r: Left out 1 row of totals (line 4)."]


@pytest.mark.parametrize("words", ["WAHR FALSCH", "VRAI FAUX", "VERDADERO FALSO", "ИСТИНА ЛОЖЬ"])
def test_booleans_in_other_languages(tmp_path, words):
    text = "strategy;rep;rack_moves;optimal\na;0;9;{}\na;1;12;{}\n".format(*words.split())
    assert list(read_results(written(tmp_path, text)).optimal) == [True, False]


def test_a_strategy_may_be_called_sum(tmp_path):
    table = read_results(written(tmp_path, "strategy,rep,rack_moves\na,0,9\nb,0,8\nsum,0,7\n"))
    assert list(table.strategy) == ["a", "b", "sum"]


@pytest.mark.parametrize("twin", ["FCFS", "fcfs.", "\uff46cfs"])
def test_two_spellings_of_a_strategy_are_pointed_out(tmp_path, twin):
    table = read_results(written(tmp_path, f"strategy,rep,rack_moves\nfcfs,0,9\n{twin},1,12\n"))
    assert f"both 'fcfs' and '{twin}'" in table.attrs["notes"][0]


@pytest.mark.parametrize("weeks", [["007", "7"], ["1.1", "1.10"]])
def test_keys_that_are_equal_only_as_numbers_stay_apart(tmp_path, weeks):
    text = "week,strategy,rep,cost\n{},a,0,1.1\n{},a,0,1.10\n".format(*weeks)
    table = read_results(written(tmp_path, text))
    assert (list(table.week), list(table.cost)) == (weeks, [1.1, 1.1])
