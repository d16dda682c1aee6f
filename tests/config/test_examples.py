"""Each example in the manual's pages on config gives the result that stands beside it."""

import re
import shlex
import shutil

import pytest

from tests.config.sweeps import grid, sweep_of, write
from tests.manual import BLOCK
from tests.workspace import ROOT

pytestmark = pytest.mark.slow

# One or more commands, and then either what the last one prints or a table of its cells.
EXAMPLE = re.compile(r"```sh\n([^`]*)```\n\n(?:```text\n([^`]*)```|(\| `.*\n(?:\|.*\n)+))")
VALUES = re.compile(r"\| Written \| Means \| Values \|\n.*\n((?:\|.*\n)+)")


def rows(table):
    lines = (line.split("|")[1:-1] for line in table.splitlines() if not line.startswith("|-"))
    return [tuple(cell.strip().strip("`") for cell in line) for line in lines]


def cells(line, keys, null):
    sweep = sweep_of(*(word for word in shlex.split(line) if word != "-m"))
    texts = [[null if v is None else str(v) for v in row] for row in grid(sweep, *keys)]
    return [tuple(text.removesuffix(".0") for text in row) for row in texts]


@pytest.mark.parametrize("page", ["sweeps", "values", "own-keys", "study-files", "repeating"])
def test_the_examples_of(page, cli):
    text = (ROOT / f"docs/reference/{page}.md").read_text().replace("Save\n`", "Save `")
    shutil.copy(ROOT / "examples/own_strategy.py", ".")
    for name in ("small-1", "small-2", "large-1"):
        write(f"suite/{name}/orders.csv", "order,sku\n1,a\n")
        write(f"suite/{name}/racks.csv", "rack,sku\nr,a\n")
    for file, _, content in BLOCK.findall(text):
        if file:
            write(file, content)
    examples = EXAMPLE.findall(text)
    assert examples
    for commands, printed, table in examples:
        lines = [line.removeprefix("rmfs ") for line in commands.splitlines()]
        if table:
            keys, *expected = rows(table)
            assert cells(lines[0], keys, null="") == expected, commands
            continue
        for line in lines:
            answer = cli(line, status=2 if printed.startswith("Error") else 0)
        assert " ".join(printed.split()) in " ".join((answer.err + answer.out).split())


@pytest.mark.usefixtures("workspace")
def test_the_tables_of_values():
    tables = VALUES.findall((ROOT / "docs/reference/values.md").read_text())
    assert len(tables) == 3
    for line, _, values in rows("".join(tables)):
        key = shlex.split(line)[-1].partition("=")[0].lstrip("+").removesuffix(".name")
        assert cells(line, [key], null="null") == [(value,) for value in values.split("; ")], line
