"""``rmfs analyze RESULTS``: statistics, figures and report, with no solving."""

from rmfs.analysis.options import AnalysisOptions
from rmfs.cli.arguments import command_line, single_values, subject
from rmfs.config.keys import key_types, under
from rmfs.sweep.reanalysis import reanalyze


def main(arguments: list[str]) -> int:
    results, overrides = subject(arguments, "analyze RESULTS [out=DIR] [measure=seconds]")
    # Here the name of the group may be left out.
    short = tuple(f"{key}=" for key in key_types(AnalysisOptions))
    overrides = [f"analysis.{text}" if text.startswith(short) else text for text in overrides]
    keys = single_values(overrides, ["out", "overwrite", "analysis.*"])
    folder, text = reanalyze(
        results,
        keys.get("out"),
        under("analysis", keys),
        overwrite=keys.get("overwrite", False),
        command=command_line(["analyze", *arguments]),
    )
    print(f"{text}\n\nResults are in {folder}")
    return 0
