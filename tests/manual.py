"""Follow a page of the manual from top to bottom, as its reader would."""

import re

from tests.config.sweeps import write
from tests.workspace import ROOT

BLOCK = re.compile(r"(?:`([\w/.]+)`:\n\n)?^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def follow(page, cli, keys=""):
    """Save its files, and run its Python and its rmfs commands. Each sweep also gets ``keys``."""
    answers = []
    for file, language, text in BLOCK.findall((ROOT / page).read_text()):
        if file:
            write(file, text)
        elif language == "python":
            exec(text, {})
        elif language == "sh":
            for line in re.findall(r"^rmfs (.*)", text.replace("\\\n", ""), re.MULTILINE):
                is_sweep = line.startswith("-m") or "=" in line.split()[0]
                answers.append(cli(f"{line} {keys * is_sweep}"))
    return answers
