"""Tables as LaTeX that fits the text of an article, with no package but booktabs.

Widths are estimated in ems of Computer Modern. A table that is too wide gets a smaller size, then
is cut into blocks of columns; one that is too long goes on in further floats.
"""

import re
import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from rmfs.analysis.data.labels import one_line
from rmfs.analysis.report.markup import MOST_ROWS, aligned, is_wide
from rmfs.analysis.report.tables.tabular import Column, Table

# The least width of the text of the article class, at 10, 11 or 12 points, in ems of each size.
_SIZES = {r"\small": 35.5, r"\footnotesize": 38.8, r"\scriptsize": 42.3}
_PADDING = 0.4  # ems on each side of a cell
_MOST_LINES = 34  # on a page, under a caption
_LONGEST_TEXT = 12.0  # ems; longer text is wrapped
_WIDTHS = {
    character: width
    for characters, width in [
        (".,:;'!|il[]", 0.28),
        (" fjI", 0.36),
        ("()rst", 0.4),
        ("cez", 0.45),
        ("0123456789ago–/_*$", 0.5),
        ("bdhknpquvxy", 0.56),
        ("%m#&+=-<>", 0.84),
        ("MW∞", 1.03),
    ]
    for character in characters
}
_ESCAPES = str.maketrans(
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
        "∞": r"$\infty$",
    }
)


class _Laid(NamedTuple):
    """A column with its cells as text, the lines of its heading, and its width in ems."""

    column: Column
    cells: Sequence[str]
    heading: list[str]
    width: float
    wraps: bool


def as_latex(table: Table) -> str:
    """One ``table`` environment, or several for a table that is longer than a page."""
    texts = table.texts(MOST_ROWS)
    laid = [_laid_out(c, [row[at] for row in texts]) for at, c in enumerate(table.columns)]
    blocks = _blocks(laid, max(_SIZES.values()))
    if len(blocks) > 1:
        blocks = _blocks(laid, _SIZES[r"\footnotesize"])
    widest = max(map(_block_width, blocks))
    size = next((size for size, ems in _SIZES.items() if widest <= ems), r"\scriptsize")
    caption = f"{table.caption} {table.cut(MOST_ROWS)}".strip()
    lines = []
    if any(ord(character) > 0x17F for character in _escaped(f"{table.columns}{texts}{caption}")):
        lines.append("% Some names may need XeLaTeX or LuaLaTeX, with a font that has them.")
    for page, tabulars in enumerate(_pages(blocks, len(texts))):
        lines += [r"\begin{table}[htbp]", r"  \centering"]
        if page:
            lines.append(r"  \addtocounter{table}{-1}")
        lines.append(r"  \caption[]{Continued.}" if page else rf"  \caption{{{_escaped(caption)}}}")
        lines.append(rf"  {size}\setlength{{\tabcolsep}}{{{_PADDING}em}}")
        lines += ["\n  \\par\\medskip\n".join(tabulars), r"\end{table}", ""]
    return "\n".join(lines)


def _ems(text: str) -> float:
    return sum(_WIDTHS.get(character, 1 if is_wide(character) else 0.79) for character in text)


def _laid_out(column: Column, cells: list[str]) -> _Laid:
    cells = [one_line(cell) for cell in cells]
    # A power of ten is set as "1.2 × 10^-5", which is wider than "1.2e-05".
    power = not column.is_text and any("e" in cell for cell in cells)
    width = max(map(_ems, cells), default=0) + power
    wraps = column.is_text and width > _LONGEST_TEXT
    width = _LONGEST_TEXT if wraps else width
    heading = [one_line(column.heading)]
    if _ems(heading[0]) > width + 1.5:
        heading = _wrapped(heading[0], max(width, min(_LONGEST_TEXT, _ems(heading[0]) / 2 + 1)))
    return _Laid(column, cells, heading, max(width, *map(_ems, heading)), wraps)


def _wrapped(text: str, ems: float) -> list[str]:
    """Lines of about this width. Only a word that is too long for any column is broken."""
    most = max(4, int(len(text) * ems / max(_ems(text), 1)))
    too_long = any(_ems(word) > _LONGEST_TEXT for word in text.split())
    return textwrap.wrap(text, most, break_long_words=too_long) or [""]


def _groups(block: Sequence[_Laid]) -> Iterator[list[_Laid]]:
    """The columns that must stay together."""
    for group, members in groupby(block, lambda laid: laid.column.group):
        together = list(members)
        yield from [together] if group else ([laid] for laid in together)


def _group_width(group: Sequence[_Laid]) -> float:
    return sum(laid.width + 2 * _PADDING for laid in group)


def _group_heading(group: Sequence[_Laid]) -> list[str]:
    return _wrapped(one_line(group[0].column.group), _group_width(group) - 2 * _PADDING)


def _block_width(block: Sequence[_Laid]) -> float:
    return sum(
        max(_group_width(group), max(map(_ems, _group_heading(group))) + 2 * _PADDING)
        for group in _groups(block)
    )


def _blocks(laid: list[_Laid], ems: float) -> list[list[_Laid]]:
    """Blocks of columns that fit. Each repeats the leading text columns, which locate a row."""
    count = next((at for at, one in enumerate(laid) if not one.column.is_text), len(laid))
    while _block_width(laid[:count]) > ems - _LONGEST_TEXT - 2 * _PADDING:
        count -= 1
    blocks = [laid[:count]]
    for group in _groups(laid[count:]):
        if len(blocks[-1]) > count and _block_width(blocks[-1] + group) > ems:
            blocks.append(laid[:count])
        blocks[-1] += group
    return blocks


def _pages(blocks: list[list[_Laid]], rows: int) -> Iterator[list[str]]:
    """The tabulars of each float."""
    page: list[str] = []
    used = 0
    for block in blocks:
        header = 3 + max(len(laid.heading) for laid in block)
        heights = [max(len(_cell_lines(laid, row)) for laid in block) for row in range(rows)]
        start = 0
        while start < rows:
            if page and used + header + sum(heights[start:]) > _MOST_LINES:
                yield page
                page, used = [], 0
            end, used = start + 1, used + header + heights[start]
            while end < rows and used + heights[end] <= _MOST_LINES:
                end, used = end + 1, used + heights[end]
            page.append(_tabular(block, range(start, end)))
            start = end
    yield page


def _cell_lines(laid: _Laid, row: int) -> list[str]:
    cell = laid.cells[row]
    return _wrapped(cell, laid.width - 1) if laid.wraps and _ems(cell) > laid.width else [cell]


def _tabular(block: list[_Laid], rows: range) -> str:
    sides = ["l" if laid.column.is_text else "r" for laid in block]
    head = [_stacked(laid.heading, side, "b") for laid, side in zip(block, sides, strict=True)]
    body = [
        [
            _stacked(_cell_lines(laid, row), "l", "t")
            if laid.column.is_text
            else _number(laid.cells[row])
            for laid in block
        ]
        for row in rows
    ]
    lines = [
        rf"\begin{{tabular}}{{{''.join(sides)}}}",
        r"  \toprule",
        *_spanning(block),
        f"  {' & '.join(head)} \\\\",
        r"  \midrule",
        *(f"  {' & '.join(row)} \\\\" for row in aligned([laid.column for laid in block], body)),
        r"  \bottomrule",
        r"\end{tabular}",
    ]
    return textwrap.indent("\n".join(lines), "  ")


def _spanning(block: list[_Laid]) -> list[str]:
    """The row of group headings with its rules, if there are groups."""
    cells, rules, at = [], [], 1
    for group in _groups(block):
        if group[0].column.group:
            heading = _stacked(_group_heading(group), "c", "b")
            cells.append(rf"\multicolumn{{{len(group)}}}{{c}}{{{heading}}}")
            rules.append(rf"\cmidrule(lr){{{at}-{at + len(group) - 1}}}")
        else:
            cells.append("")
        at += len(group)
    return [f"  {' & '.join(cells)} \\\\", f"  {' '.join(rules)}"] if rules else []


def _stacked(lines: list[str], side: str, anchor: str) -> str:
    text = r"\\".join(map(_escaped, lines))
    stack = rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{text}\end{{tabular}}"
    return stack if len(lines) > 1 else text


def _number(text: str) -> str:
    power = re.sub(r"e\+?(-?)0?(\d+)$", r" \\times 10^{\1\2}", text)
    if power != text or text.startswith("-"):
        return "$" + power.replace("∞", r"\infty") + "$"
    return _escaped(text)


def _escaped(text: str) -> str:
    return one_line(text).translate(_ESCAPES)
