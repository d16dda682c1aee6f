"""Each example in the manual's pages on input files gives the result that stands beside it."""

import re
import shutil
from pathlib import Path

import pytest

from rmfs.io.readers import read_files
from rmfs.io.readers.options import ReadOptions
from tests.config.sweeps import write
from tests.manual import BLOCK
from tests.workspace import ROOT

EXAMPLE = re.compile(r"```sh\nrmfs ([^`]*)\n```\n\n```text\n([^`]*)```")


def with_its_files(page):
    text = (ROOT / f"docs/reference/{page}.md").read_text()
    for file, _, content in BLOCK.findall(text):
        if file:
            write(file, content)
    return text


@pytest.mark.slow
@pytest.mark.parametrize("page", ["files", "columns", "conditions", "times", "layout"])
def test_the_examples_of(page, cli):
    shutil.copytree(ROOT / "examples", "examples")
    examples = EXAMPLE.findall(with_its_files(page))
    assert examples
    for command, printed in examples:
        answer = cli(command, status=2 if printed.startswith("Error") else 0)
        output = " ".join((answer.err + answer.out).replace(f"{Path.cwd()}/", "").split())
        for part in printed.split("\n…\n"):
            assert " ".join(part.split()) in output


@pytest.mark.usefixtures("workspace")
def test_the_table_of_conditions():
    rows = re.findall(r"^\| `(.+?)` \| ([\d, ]+) \|", with_its_files("conditions"), re.MULTILINE)
    assert len(rows) == 9
    for condition, orders in rows:
        reading = read_files("status.csv", options=ReadOptions(where=condition))
        assert ", ".join(reading.order_ids) == orders
