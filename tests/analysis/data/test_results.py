import pandas as pd
import pytest

from rmfs.analysis.data.results import read_results, write_csv
from rmfs.model.errors import InputError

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
        (b"method,run,moves\na,0,1\n", "needs a header"),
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
