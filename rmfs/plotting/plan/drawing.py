"""Draw a plan's timeline in a second process, which loads Matplotlib while the plan is solved."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

from rmfs.io.plan_files import write_files
from rmfs.kernels.helper import Helper, HelperError
from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Plan
from rmfs.model.timetable import timetable
from rmfs.plotting.plan.timeline import timeline_files

File = tuple[str, bytes]


class Drawing:
    """Make one early, ``begin`` it when the plan is known, and ``close`` it at the end."""

    def __init__(self) -> None:
        self._helper = Helper()
        self._loading = self._helper.start(_load)
        self._files: Iterator[File] = iter(())

    def begin(self, problem: Problem, plan: Plan) -> None:
        drawn = self._helper.start(partial(_draw, problem, plan))

        def files() -> Iterator[File]:
            with suppress(HelperError):
                yield from self._loading
                yield from drawn
                return
            yield from _draw(problem, plan)

        self._files = files()

    def write(self, folder: Path, count: int | None = None) -> None:
        """Wait for so many of the remaining files, by default all. The PNG comes first."""
        write_files(folder, dict(islice(self._files, count)))

    def close(self) -> None:
        self._helper.close()


def _draw(problem: Problem, plan: Plan) -> Iterator[File]:
    return timeline_files(problem, timetable(problem, plan))


def _load() -> list[File]:
    """Draw a tiny plan and keep nothing, so that all modules and fonts are ready."""
    list(_draw(Problem.of(Instance.from_sets(["A"], ["A"]), 1, 1), Plan.of([([0], [0])])))
    return []
