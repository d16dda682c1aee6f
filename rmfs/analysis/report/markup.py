"""Tables as plain text, Markdown and LaTeX. Users' text stays text in each."""

import re

from rmfs.analysis.report.tables import Table

MOST_ROWS = 1000

_LATEX = str.maketrans(
    {
        **{character: f"\\{character}" for character in "&%$#_{}"},
        # After a line break, LaTeX would read a bare [ or * as an option of the break.
        **{character: f"{{{character}}}" for character in "[]*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "–": "--",
        "×": r"$\times$",
    }
)


def one_line(text: str) -> str:
    """Without line breaks, or the control characters that a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", text)


def as_text(table: Table, most: int) -> str:
    """Aligned columns for a terminal."""
    rows = [[column.heading for column in table.columns], *table.texts(most)]
    lines = ["  ".join(row).rstrip() for row in _aligned(table, [map(one_line, r) for r in rows])]
    return "\n".join(filter(None, [*lines, table.cut(most)]))


def as_markdown(table: Table) -> str:
    """A pipe table under its caption."""
    rule = [":--" if column.is_text else "--:" for column in table.columns]
    rows = [[column.heading for column in table.columns], rule, *table.texts(MOST_ROWS)]
    lines = [f"| {' | '.join(row)} |" for row in _aligned(table, [map(_markdown, r) for r in rows])]
    caption = _markdown(f"{table.caption} {table.cut(MOST_ROWS)}".strip())
    return "\n".join([caption, "", *lines, ""])


def as_latex(table: Table) -> str:
    """A ``table`` environment for the booktabs package."""
    numeric = [not column.is_text for column in table.columns]
    head = [_latex(column.heading) for column in table.columns]
    body = [list(map(_latex, row, numeric)) for row in table.texts(MOST_ROWS)]
    lines = [f"    {' & '.join(row)} \\\\" for row in _aligned(table, [head, *body])]
    return "\n".join(
        [
            r"\begin{table}",
            r"  \centering",
            rf"  \caption{{{_latex(f'{table.caption} {table.cut(MOST_ROWS)}'.strip())}}}",
            rf"  \begin{{tabular}}{{{''.join('lr'[right] for right in numeric)}}}",
            r"    \toprule",
            lines[0],
            r"    \midrule",
            *lines[1:],
            r"    \bottomrule",
            r"  \end{tabular}",
            r"\end{table}",
            "",
        ]
    )


def _aligned(table: Table, rows: list) -> list[tuple[str, ...]]:
    padded = []
    for column, cells in zip(table.columns, zip(*rows, strict=True), strict=True):
        width = max(map(len, cells))
        padded.append(
            [cell.ljust(width) if column.is_text else cell.rjust(width) for cell in cells]
        )
    return list(zip(*padded, strict=True))


def _markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", one_line(text))


def _latex(text: str, numeric: bool = False) -> str:
    if numeric:
        power = re.sub(r"e\+?(-?)0?(\d+)$", r" \\times 10^{\1\2}", text)
        if power != text or text.startswith("-"):
            return f"${power}$"
    return one_line(text).translate(_LATEX)
