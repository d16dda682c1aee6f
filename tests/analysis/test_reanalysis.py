"""``rmfs analyze`` on made-up results folders: merging, filtering and comparing."""

import json
from pathlib import Path

import pandas as pd
import pytest

from rmfs.analysis.data.results import write_csv
from rmfs.cli.analyze import main
from rmfs.model.errors import InputError

pytestmark = pytest.mark.slow


@pytest.fixture
def folder(grid, tmp_path, monkeypatch):
    """Write a sweep's folder. Lists are swept, and ``follows`` computes keys from others."""
    monkeypatch.chdir(tmp_path)

    def write(name, strategies=("sim", "assoc"), reps=3, follows=None, config=None, **keys):
        keys = {"seed": 0, **keys}
        levels = {key: value if isinstance(value, list) else [value] for key, value in keys.items()}
        table = grid(strategies, reps, **levels)
        for key, source in (follows or {}).items():
            table.insert(0, key, 2 * table[source])
        table["run"] = table.loc[:, :"rep"].astype(str).agg("/".join, axis=1)
        (tmp_path / name).mkdir()
        write_csv(table, tmp_path / name / "results.csv")
        swept = [key for key, value in keys.items() if isinstance(value, list)]
        followers = {key: f"${{{source}}}" for key, source in (follows or {}).items()}
        provenance = {"format": 1, "config": {**keys, **followers, **(config or {})}}
        provenance["analysis"] = {"by": swept, "strategies": strategies}
        (tmp_path / name / "provenance.json").write_text(json.dumps(provenance))
        return table

    return write


@pytest.fixture
def analyze(capsys):
    """The comparisons, and what the terminal said."""

    def run(arguments):
        main([*arguments.split(), "out=out", "overwrite=true", "figures=false", "report=false"])
        return pd.read_csv("out/comparisons.csv"), " ".join(capsys.readouterr().out.split())

    return run


def dimensions(pairs):
    return list(pairs)[: list(pairs).index("baseline")]


def test_a_run_in_both_folders_counts_once(folder, analyze):
    folder("a", K=[1, 2])
    folder("b", K=[2, 3], reps=5)
    pairs, said = analyze("a b a/results.csv")
    assert pairs[["K", "n"]].to_numpy().tolist() == [[1, 3], [2, 5], [3, 5]]
    assert "repeats of the same runs left out" in said


def test_cells_that_share_a_run_both_keep_it(folder, analyze):
    table = folder("a", ("greedy",), BW=[5, 9]).assign(run=["x", "y", "z"] * 2)
    write_csv(table, "a/results.csv")
    write_csv(pd.concat([table, table]), "pasted.csv")
    for sources in ("a a/results.csv", "pasted.csv"):
        assert list(analyze(f"{sources} compare=BW")[0]["n"]) == [3]


def test_other_seeds_add_replications_but_pair_with_nothing(folder, analyze):
    folder("a")
    folder("b", seed=1)
    folder("c", ("joint",), seed=2)
    pairs, said = analyze("a b c")
    assert (dimensions(pairs), list(pairs["n"])) == ([], [6, 0, 0])
    assert "sim and joint have no paired runs" in said
    assert "In 2 of 3 comparisons the two strategies ran with different seeds" in said


def test_a_key_without_a_column_had_the_value_of_its_config_or_its_default(folder, analyze):
    folder("a", config={"ga": {"population": 60}})
    folder("b", **{"ga.population": 30})
    folder("c", storage="popular")
    pairs, _ = analyze("a b compare=ga.population")
    assert pairs[["baseline", "method", "n"]].to_numpy().tolist() == [[60, 30, 3]] * 2
    assert list(analyze("a c")[0]["storage"]) == ["popular", "random"]


def test_a_follower_is_no_axis_when_merged_or_filtered(folder, analyze):
    folder("a", density=[1, 2], follows={"K": "density"})
    folder("b", density=3, follows={"K": "density"})
    folder("c", density=4, follows={"K": "density"})
    for arguments in ("a b", "b c", "a b c where=K=2,6", "a where=K=2", "a b/results.csv"):
        assert dimensions(analyze(arguments)[0]) == ["density"]


def test_folders_that_differ_in_a_fixed_key_are_never_mixed(folder, analyze):
    folder("a", S=[1, 2], C=2)
    folder("b", S=[3, 4], C=3)
    folder("c", ("joint",), S=[1, 2], C=5)
    assert dimensions(analyze("a b")[0]) == ["S", "C"]
    assert list(analyze("a c")[0].query("method == 'joint'")["n"].unique()) == [0]


def test_a_setting_of_one_strategy_is_said(folder, analyze):
    folder("a", ("sim",))
    folder("b", ("joint",), time_limit=1)
    pairs, said = analyze("a b")
    assert list(pairs["n"]) == [3]
    assert "time_limit changes together with strategy" in said


def test_a_csv_without_a_seed_is_paired_by_rep_and_that_is_said(folder, grid, analyze):
    folder("a", ("sim",), K=[1, 2], N=20)
    write_csv(grid(("theirs",), 3, K=[1, 2]), "theirs.csv")
    pairs, said = analyze("a theirs.csv")
    assert list(pairs["n"]) == [3, 3]
    assert "theirs.csv is taken to have seed=0, N=20" in said


def test_other_results_for_the_same_runs_are_refused_but_can_be_compared(folder, analyze):
    folder("old")
    table = folder("new")
    write_csv(table.assign(run=table["run"] + "'"), "new/results.csv")
    assert list(analyze("old new")[0]["n"]) == [3]
    changed = table.assign(run=table["run"] + "'", rack_moves=0.9 * table["rack_moves"])
    write_csv(changed, "new/results.csv")
    with pytest.raises(InputError, match=r"old and new both have .*compare=source"):
        analyze("old new")
    pairs, _ = analyze("old new compare=source")
    assert pairs[["baseline", "winner"]].to_numpy().tolist() == [["old", "new"]] * 2


def test_a_finished_run_takes_the_place_of_a_failed_one(folder, analyze):
    write_csv(folder("a").assign(status="timeout", rack_moves=None), "a/results.csv")
    folder("b")
    assert list(analyze("a b")[0]["n"]) == [3]


def test_where_keeps_rows_and_says_so(folder, analyze):
    folder("a", ("x", "y", "z"), S=[1, 2, 3])
    pairs, said = analyze("a where=S=2,3 where=strategy!=x")
    assert pairs[["S", "baseline"]].to_numpy().tolist() == [[2, "y"], [3, "y"]]
    assert "Only the runs with S=2,3 and strategy!=x: 12 of 27." in said
    assert "no run of" not in said


def test_the_first_value_swept_is_the_baseline(folder, analyze):
    folder("a", ("sim",), storage=["random", "popular"])
    assert list(analyze("a compare=storage")[0]["baseline"]) == ["random"]
    assert list(analyze("a compare=storage order=popular,random")[0]["baseline"]) == ["popular"]


def test_merging_makes_no_win_out_of_the_same_numbers(folder, analyze):
    # Along C, each cell of the wide sweep would be a family of its own.
    wide = folder("wide", reps=5, S=[1, 2], C=2, K=[3, 3.1, 3.2, 3.3])
    folder("long", reps=5, S=3, C=list(range(1, 11)), K=4)
    alone = analyze("wide")[0]
    assert (alone["p_t"] < 0.05).sum() > alone["winner"].notna().sum()
    for choice in ("", "x=C"):
        pairs, said = analyze(f"long wide {choice}")
        merged = pairs[pairs["K"].isin(wide["K"])]
        assert (merged["p_t_holm"].to_numpy() >= alone["p_t_holm"].to_numpy() - 1e-12).all()
        assert list(merged["winner"].notna()) == list(alone["winner"].notna())
        assert "keep its correction" in said


def test_merged_sweeps_along_one_key_are_one_family(folder, analyze):
    folder("a", K=[1, 2])
    folder("b", K=[3, 4, 5])
    assert set(analyze("a b")[0]["family_size"]) == {5}


def test_an_x_that_shrinks_the_families_is_said(folder, analyze):
    folder("a", S=[1, 2], K=[1, 2, 3])
    assert "smaller than x=K would: 3 families in place of 2" in analyze("a x=S")[1]
    assert "smaller" not in analyze("a x=K")[1] + analyze("a x=S family=sweep")[1]


def test_a_file_s_own_headings_work_in_keys(folder, analyze):
    rows = [f"{problem},{solver},{cost}" for problem in "pqr" for solver, cost in ("a7", "b9")]
    Path("theirs.csv").write_text("\n".join(["problem,solver,cost", *rows]))
    pairs, said = analyze("theirs.csv measure=cost where=problem=p,q x=problem")
    assert list(pairs["instance"]) == ["p", "q"]
    assert "the mean ranks are a 1.00, b 2.00" in said


def test_a_measure_s_declared_direction_is_kept_with_its_folder(folder, analyze):
    table = folder("a")
    write_csv(table.assign(fill=table["rack_moves"]), "a/results.csv")
    pairs, said = analyze("a measure=fill")
    assert said.startswith("Warning: rmfs does not know the measure fill, and counts lower as")
    assert "analysis.better=higher" in said
    assert list(pairs["winner"]) == ["sim"]
    assert "Warning" not in analyze("a measure=fill better=lower")[1]
    provenance = json.loads(Path("a/provenance.json").read_text())
    Path("a/provenance.json").write_text(
        json.dumps(provenance | {"directions": {"fill": "higher"}})
    )
    pairs, said = analyze("a measure=fill")
    assert list(pairs["winner"]) == ["assoc"]
    assert "Warning" not in said


@pytest.mark.parametrize(
    "labels", ["analysis.labels.sim=Alike", "labels.sim=Alike", "labels={sim:Alike}"]
)
def test_labels_name_the_strategies_in_words_but_not_in_the_data(folder, analyze, labels):
    folder("a", K=[5, 6])
    pairs, said = analyze(f"a {labels} labels.simm=Typo")
    assert said.startswith("- Over both cells, Alike beats assoc by")
    assert "analysis.labels names simm, which is no column" in said
    assert set(pairs["winner"]) == {"sim"}
    assert "Alike" in Path("out/tables/overall.tex").read_text()
