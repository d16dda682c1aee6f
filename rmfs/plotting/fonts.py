"""Find installed fonts for the characters that matplotlib's own font lacks, such as Chinese."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from matplotlib import font_manager
from matplotlib.font_manager import FontProperties, fontManager

from rmfs.model.errors import unknown

# These fonts draw a box, or nothing, for every character.
_PLACEHOLDERS = ("last resort", "lastresort", "adobe blank", "notdef")
_LIKELY = ("cjk", "source han", "wenquanyi", "hei", "gothic", "hiragino", "pingfang", "unicode")


def with_fallbacks(families: Sequence[str], texts: Iterable[str]) -> tuple[list[str], set[str]]:
    """These families and those that fill their gaps in the texts, and the characters left over."""
    found = list(families)
    missing = {c for text in texts if not text.isascii() for c in text if c.isprintable()}
    for family in families if missing else ():
        missing -= _covered(family, missing)
    for family in _installed() if missing else ():
        if covered := _covered(family, missing):
            found.append(family)
            missing -= covered
        if not missing:
            break
    return found, missing


def has_cff_outlines(family: str) -> bool:
    """Whether a family is an OpenType font with PostScript outlines, and so no TrueType font."""
    font = font_manager.get_font(fontManager.findfont(FontProperties(family=[family])))
    # The table "maxp" has version 0.5 in such a font, and 1.0 in a TrueType font.
    profile = font.get_sfnt_table("maxp")
    return profile is None or profile["version"][0] == 0


def installed_family(name: str) -> str:
    """The family of this name, in whatever case.

    Raises:
        InputError: If it is not installed.
    """
    if name in ("serif", "sans-serif", "monospace"):
        return name
    seen = []
    for family in _installed():
        if family.lower() == name.lower():
            return family
        seen.append(family)
    raise unknown("analysis.font", name, sorted(set(seen)))


def _installed() -> Iterator[str]:
    """The families in matplotlib's cache, then any that were installed since it was made."""
    yield from _listed()
    known = {font.fname for font in fontManager.ttflist}
    new = sorted(set(font_manager.findSystemFonts()) - known)
    for path in new:
        # A colour or bitmap font cannot be used.
        with contextlib.suppress(OSError, RuntimeError, ValueError):
            fontManager.addfont(path)
    yield from _listed() if new else ()


def _listed() -> list[str]:
    names = {font.name for font in fontManager.ttflist}
    real = [name for name in names if not any(word in name.lower() for word in _PLACEHOLDERS)]
    return sorted(real, key=lambda name: (not any(word in name.lower() for word in _LIKELY), name))


def _covered(family: str, characters: set[str]) -> set[str]:
    codes = _code_points(family)
    return {character for character in characters if ord(character) in codes}


@lru_cache(maxsize=8)
def _code_points(family: str) -> frozenset[int]:
    try:
        path = fontManager.findfont(FontProperties(family=[family]), fallback_to_default=False)
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError, ValueError):
        return frozenset()
