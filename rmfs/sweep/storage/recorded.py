"""The study behind a results folder, read back from its provenance."""

from pathlib import Path

from rmfs.config.keys import defaults
from rmfs.config.schema import CellConfig, SweepConfig
from rmfs.config.study import Study
from rmfs.model.errors import InputError
from rmfs.sweep.grid.expansion import Sweep
from rmfs.sweep.storage.folder import Provenance, read_provenance
from rmfs.sweep.storage.provenance import fingerprints

_FIRST_STORAGE = {
    "storage.name": "random",
    "storage._target_": "rmfs.instances.storage_assignment.random",
}
"""How racks were filled before that could be chosen."""


def recorded_study(folder: Path) -> tuple[Study, Provenance]:
    """Without its ``out``, so that running it leaves the folder alone."""
    provenance = read_provenance(folder)
    try:
        study = Study.from_json(provenance["study"])
    except (KeyError, TypeError, AttributeError):
        raise InputError(f"{folder} records no sweep. Name a sweep's results folder.") from None
    # Keys that are newer than the folder take their defaults.
    newer = defaults(CellConfig) | defaults(SweepConfig) | _FIRST_STORAGE
    study.composed = {label: newer | config for label, config in study.composed.items()}
    study.assign("out", None)
    study.assign("overwrite", False)
    study.add_folder(Path.cwd())
    return study, provenance


def changes(sweep: Sweep, provenance: Provenance) -> list[str]:
    """The input files and code that are no longer what the folder was made from."""
    return [
        name if kind == "inputs" else f"the code of {name}"
        for kind, digests in fingerprints(sweep).items()
        for name, digest in digests.items()
        if provenance.get(kind, {}).get(name, digest) != digest
    ]
