"""What surrounds a run with a user's code: its modules, its random state and its output."""

import contextlib
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import IO

from rmfs.model.instance import Instance
from rmfs.solvers.compilation import mark_as_worker
from rmfs.solvers.context import Progress
from rmfs.sweep.execution import output
from rmfs.sweep.execution.global_generators import run_seeded, seeded
from rmfs.sweep.execution.job import Job, execute
from rmfs.sweep.execution.run import Run
from rmfs.sweep.plugins.snapshot import scope

Capture = Callable[[IO[bytes]], contextlib.AbstractContextManager[None]]


@contextlib.contextmanager
def as_in_run(seed: int, rep: int) -> Iterator[None]:
    with scope(), seeded(seed, rep):
        yield


def instance_of(job: Job) -> Instance:
    """The instance as its run had it, also if a user's code drew on the global generators."""
    if not job.has_user_code:
        return job.instance()
    import_targets(job)
    with as_in_run(job.seed, job.rep):
        return job.instance()


def run_in_caller(job: Job, progress: Progress) -> Run:
    """In the sweep's own process. The output is shown too, so that ``breakpoint()`` works."""
    if not job.has_user_code:
        return execute(job, progress)
    import_targets(job)
    capture = partial(output.captured, all_threads=True, echo=True)
    with as_in_run(job.seed, job.rep):
        return _with_output(job, output.uncaptured(progress), capture)


def run_in_process(job: Job) -> Run:
    """In a worker process that does one run at a time."""
    mark_as_worker()
    if not job.has_user_code:
        return execute(job)
    import_targets(job)
    with as_in_run(job.seed, job.rep):
        return _with_output(job, None, output.whole_process)


def run_in_thread(job: Job, progress: Progress | None = None) -> Run:
    """Beside other runs in one process."""
    if not job.has_user_code:
        return execute(job, progress)
    import_targets(job)
    attempt = partial(_with_output, job, progress, partial(output.captured, all_threads=False))
    code = tuple(target.code for part in job.components for target in part.targets())
    with scope():
        return run_seeded(attempt, code, job.seed, job.rep)


def _with_output(job: Job, progress: Progress | None, capture: Capture) -> Run:
    with tempfile.TemporaryFile(buffering=0) as file:
        with capture(file):
            run = execute(job, progress)
        return replace(run, output=output.text_of(file))


def import_targets(job: Job) -> None:
    """First, since only a worker's first run would see what an import prints or draws."""
    for target in (target for component in job.components for target in component.targets()):
        # The run itself reports what goes wrong.
        with contextlib.suppress(Exception, SystemExit):
            target.unpack()
