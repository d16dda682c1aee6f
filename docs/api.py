"""A MkDocs hook that puts the docstring of every public name where a page asks for it.

The mark is a comment, so that the page stays clean on a git host.
"""

import rmfs


def on_page_markdown(markdown: str, **_: object) -> str:
    names = "\n\n".join(f"::: rmfs.{name}" for name in sorted(rmfs.__all__, key=str.lower))
    return markdown.replace("<!-- docstrings -->", f"## Every name\n\n{names}")
