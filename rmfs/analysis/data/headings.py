"""Other people's words for the columns that locate a run."""

from collections.abc import Iterable

# Where a table has several of a column's synonyms, the first listed is taken.
_SYNONYMS = {
    "strategy": ("solver", "algorithm", "method", "heuristic", "policy"),
    "rep": ("replication", "replicate", "repetition", "trial", "run"),
    "instance": ("problem", "dataset"),
}


def synonyms(headings: Iterable[str], columns: Iterable[str] = _SYNONYMS) -> dict[str, str]:
    """For each of these columns that a table lacks, the heading that stands for it.

    ``["Solver", "problem", "cost"]`` gives ``{"Solver": "strategy", "problem": "instance"}``.
    In a sweep's own table such a heading is a user's key or measure, and stands for nothing else.
    """
    headings = list(headings)
    if {"strategy", "rep", "run", "status"} <= set(headings):
        return {}
    spelled = {_letters(heading): heading for heading in reversed(headings)}
    found = {}
    for column in columns:
        present = [spelled[word] for word in _SYNONYMS[column] if word in spelled]
        if present and column not in spelled:
            found[present[0]] = column
    return found


def _letters(heading: str) -> str:
    """``Data set`` and ``solver_name`` are ``dataset`` and ``solver``."""
    letters = "".join(filter(str.isalnum, heading.lower()))
    return letters.removesuffix("name").removesuffix("id")
