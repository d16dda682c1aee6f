"""Commands for pasting, quoted for the shell that the user is in."""

import os
import re
import shlex
import sys
from collections.abc import Iterable

_PLAIN_ON_WINDOWS = re.compile(r"[\w+=:./\\-]+")


def quote(argument: str) -> str:
    """One argument, in quotes if the shell would otherwise split or expand it.

    On Windows, double quotes serve both cmd and PowerShell, unless PowerShell would expand
    something inside them. Only then must the two be told apart: cmd alone sets ``PROMPT``.
    """
    if sys.platform != "win32" or "MSYSTEM" in os.environ:  # Git Bash sets MSYSTEM.
        return shlex.quote(argument)
    if _PLAIN_ON_WINDOWS.fullmatch(argument):
        return argument
    if re.search(r'[$`"]', argument) and "PROMPT" not in os.environ:
        return "'" + argument.replace("'", "''") + "'"
    # A program reads backslashes before a quote in pairs, and a doubled quote as one.
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", argument).replace('"', '""') + '"'


def join(arguments: Iterable[str]) -> str:
    """A whole command."""
    return " ".join(map(quote, arguments))
