"""Hydra's ``version_base`` is global, and the caller may be a Hydra application with its own."""

import contextlib
from collections.abc import Iterator

from hydra import version


@contextlib.contextmanager
def our_version_base() -> Iterator[None]:
    """Even parsing needs this, since Hydra fixes an unset base the first time that it looks."""
    state = version.VersionBase.instance()
    found = state.version_base
    version.setbase("1.3")
    try:
        yield
    finally:
        state.version_base = found
