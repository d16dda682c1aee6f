"""A report as one HTML file that needs no network. It knows nothing of what it reports on."""

import json
from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import TYPE_CHECKING, Any

import pandas as pd

from rmfs.analysis.data.labels import label
from rmfs.analysis.report.tables.tabular import Table

if TYPE_CHECKING:
    from rmfs.plotting.rendering import RenderedFigure

_MOST_ROWS = 300
_ROOM_FOR_ASSUMPTIONS = 1400  # characters that fit on a printed first page


@dataclass(frozen=True)
class Page:
    """All that a report shows. What is empty is left out, and all text is escaped.

    Its first page, also in print, has the question, the answer, the first figure and the
    assumptions. Without a question it begins with the plan.

    Attributes:
        title: The heading.
        scope: A line below it.
        alerts: Warnings that come before all else.
        question: What was asked.
        answer: A few sentences, with their uncertainty.
        assumptions: What the answer rests on. Those that do not fit its page join the caveats.
        findings: The further findings.
        caveats: How far to trust them.
        command: A shell command that the last caveat recommends.
        plan: The facts of a plan, as label and text.
        plan_noun: What the headings call it: a plan or a shift.
        plan_figures: PNG files of that plan, each with its caption.
        figures: The figures, the most important first.
        measures: All results of a single run, as label and text.
        tables: The tables.
        provenance: JSON-like facts on how the results came about.
    """

    title: str
    scope: str = ""
    alerts: Sequence[str] = ()
    question: str = ""
    answer: Sequence[str] = ()
    assumptions: Sequence[str] = ()
    findings: Sequence[str] = ()
    caveats: Sequence[str] = ()
    command: str | None = None
    plan: Mapping[str, str] = field(default_factory=dict)
    plan_noun: str = "plan"
    plan_figures: Sequence[tuple[bytes, str]] = ()
    figures: Sequence["RenderedFigure"] = ()
    measures: Mapping[str, str] = field(default_factory=dict)
    tables: Sequence[Table] = ()
    provenance: Mapping[str, Any] = field(default_factory=dict)


def render(page: Page) -> str:
    """The text of the HTML file."""
    from jinja2 import Environment, PackageLoader, StrictUndefined  # Only a report needs it.

    environment = Environment(
        loader=PackageLoader("rmfs.analysis.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = lambda data: b64encode(data).decode()
    environment.filters["as_text"] = _as_text
    fitting = _fitting(page.assumptions) if page.question else 0
    leading = 1 if page.question else 0
    return environment.get_template("report.html.j2").render(
        page=page,
        assumptions=page.assumptions[:fitting],
        caveats=[*page.assumptions[fitting:], *page.caveats],
        first_figures=page.figures[:leading],
        other_figures=page.figures[leading:],
        rows=_rows,
        most_rows=_MOST_ROWS,
        more_assumptions=fitting < len(page.assumptions),
    )


def _fitting(sentences: Sequence[str]) -> int:
    """How many of them fit on the first page."""
    room = _ROOM_FOR_ASSUMPTIONS
    for count, sentence in enumerate(sentences):
        room -= len(sentence) + 50  # The last line of each is half empty.
        if room < 0:
            return count
    return len(sentences)


def _rows(table: Table) -> Iterator[list[tuple[str, str, bool]]]:
    """For each cell its text, the number that it sorts by if any, and whether it is text."""
    are_text = [column.is_text for column in table.columns]
    for values, texts in zip(table.values(_MOST_ROWS), table.texts(_MOST_ROWS), strict=True):
        yield list(zip(texts, map(_sort_key, values), are_text, strict=True))


def _sort_key(value: Any) -> str:
    if isinstance(value, Real) and pd.notna(value):
        return f"{float(value):.9g}".replace("inf", "Infinity")
    return ""


def _as_text(value: Any) -> str:
    if isinstance(value, Mapping | list | tuple):
        return json.dumps(value, indent=2, default=str, ensure_ascii=False)
    return label(value)
