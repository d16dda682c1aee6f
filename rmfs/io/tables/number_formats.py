"""What a spreadsheet's number format makes of an id: 7 under ``"P"000`` is ``P007``.

Only formats that pad digits or add text can be part of an id. Those with decimals, thousands,
percentages or dates show an amount or a time, and leave the value as it is.
"""

import functools
import operator
import re

from rmfs.io.tables.cells import FORMATTED

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*!].|general|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|[<>=])(-?\d+(?:\.\d+)?)\]")
_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_DIGITS = ("0", "#", "?", "general", "@")
_NO_ID = re.compile(r"[.,%/dmyhsDMYHS]|\[[hms]+\]|\[\$[^-].*\]")


def can_shape_ids(code: str) -> bool:
    """Whether a format shows some whole numbers or texts otherwise than they are stored."""
    return any(displayed(value, code) is not None for value in (1, 10**6, "a"))


def displayed(value: object, code: str) -> str | None:
    """The cell for a value under a format, or ``None`` if the format adds nothing to an id."""
    if isinstance(value, str):
        tokens = next((section for section in _sections(code) if "@" in section), ())
        shown = "".join(value if token == "@" else _literal(token) for token in tokens).strip()
        return shown if value and shown and shown != value.strip() else None
    if isinstance(value, bool) or not isinstance(value, int | float):
        return None
    if not 0 <= value < 1e15 or value != int(value):
        return None
    tokens = _section_for(value, _sections(code))
    if any(map(_NO_ID.fullmatch, tokens)) or not any(token in _DIGITS for token in tokens):
        return None
    return number_cell(_filled(tokens, str(int(value))), str(int(value)))


def number_cell(shown: str, digits: str) -> str | None:
    """The cell that is ``shown`` as an id, and still ``digits`` as a quantity."""
    if shown == digits or not shown:
        return None
    is_padded = shown.isdecimal() and shown.lstrip("0") == digits.lstrip("0")
    return shown if is_padded else f"{shown}{FORMATTED}{digits}"


@functools.lru_cache(maxsize=256)
def _sections(code: str) -> list[list[str]]:
    """The tokens between semicolons: for positive numbers, negative ones, zero, and text."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token.lower() if token.lower() == "general" else token)
    return sections


def _section_for(value: float, sections: list[list[str]]) -> list[str]:
    """The first whose condition, such as ``[<100]``, holds, or else the first without one."""
    for tokens in sections:
        test = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
        if test is None or _RELATIONS[test[1]](value, float(test[2])):
            return tokens
    return []


def _filled(tokens: list[str], digits: str) -> str:
    """Placeholders take the digits from the right, and the first one all that remain."""
    first = next(place for place, token in enumerate(tokens) if token in _DIGITS)
    parts = []
    for place, token in reversed(list(enumerate(tokens))):
        if token in _DIGITS:
            taken = digits if place == first else digits[-1:]
            digits = digits.removesuffix(taken)
            parts.append(taken or ("0" if token == "0" else ""))
        else:
            parts.append(_literal(token))
    return "".join(reversed(parts)).strip()


def _literal(token: str) -> str:
    """Colours, languages, spacing and fill show nothing."""
    if len(token) == 1:
        return token
    if token[0] == '"':
        return token[1:-1]
    return token[1] if token[0] in "\\!" else ""
