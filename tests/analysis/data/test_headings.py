"""Tables from other programs, under their own headings."""

import pandas as pd
import pytest

from rmfs.analysis.data.results import read_results
from rmfs.analysis.options import AnalysisOptions
from rmfs.analysis.stats.comparisons import compare


@pytest.mark.parametrize(
    "header",
    ["instance,strategy", "problem,solver", "Data set,Method", "dataset_name,ALGORITHM"],
)
def test_a_table_without_replications_has_one(tmp_path, header):
    (tmp_path / "r.csv").write_text(f"{header},cost\n007,010,7\n007,bee,9\n")
    assert read_results(tmp_path / "r.csv").to_dict("list") == {
        "instance": ["007", "007"],
        "strategy": ["010", "bee"],
        "rep": [0, 0],
        "cost": [7, 9],
    }


@pytest.mark.parametrize(
    "header", ["method,strategy,rep,instance,problem", "dataset,strategy,rep,status,run"]
)
def test_a_heading_beside_ours_or_in_a_sweep_s_table_keeps_its_name(tmp_path, header):
    (tmp_path / "r.csv").write_text(f"{header}\na,b,0,c,d\n")
    assert list(read_results(tmp_path / "r.csv")) == header.split(",")


def test_a_data_frame_may_use_them_too():
    runs = pd.DataFrame({"solver": [*"aabb"], "trial": [1, 2, 1, 2], "cost": [10, 20, 9, 16]})
    assert list(compare(runs, AnalysisOptions(measure="cost"))["improvement_pct"]) == [15]
