"""The study behind a results folder, read back from its provenance."""

from pathlib import Path

from rmfs.config.compose import compose
from rmfs.config.keys import Flat, defaults, is_own
from rmfs.config.schema import COMPONENTS, CellConfig, SweepConfig
from rmfs.config.study import Study
from rmfs.model.errors import InputError
from rmfs.sweep.designs.expansion import Sweep
from rmfs.sweep.storage.folder import Provenance, read_provenance
from rmfs.sweep.storage.provenance import fingerprints
from rmfs.sweep.storage.study_json import BEFORE_THE_KEY, study_from_json

_BEFORE_THE_CHOICE = {"storage": "random"}
"""For each group that is newer than the first release, the option that does what was done then."""


def recorded_study(folder: Path) -> tuple[Study, Provenance]:
    """Without its ``out``, so that running it leaves the folder alone."""
    provenance = read_provenance(folder)
    try:
        study = study_from_json(provenance["study"])
    except (KeyError, TypeError, AttributeError):
        raise InputError(f"{folder} records no sweep. Name a sweep's results folder.") from None
    # Keys that are newer than the folder take their defaults.
    today = compose(_BEFORE_THE_CHOICE, [], {})
    newer = {key: value for key, value in today.items() if not is_own(key)}
    newer |= defaults(CellConfig) | defaults(SweepConfig) | BEFORE_THE_KEY
    study.composed = {label: _filled(config, newer) for label, config in study.composed.items()}
    study.assign("out", None)
    study.assign("overwrite", False)
    study.add_folder(Path.cwd())
    return study, provenance


def _filled(config: Flat, newer: Flat) -> Flat:
    chosen = tuple(f"{group}." for group in COMPONENTS if f"{group}.name" in config)
    return {key: value for key, value in newer.items() if not key.startswith(chosen)} | config


def changes(sweep: Sweep, provenance: Provenance) -> list[str]:
    """The input files and code that are no longer what the folder was made from."""
    return [
        name if kind == "inputs" else f"the code of {name}"
        for kind, digests in fingerprints(sweep).items()
        for name, digest in digests.items()
        if provenance.get(kind, {}).get(name, digest) != digest
    ]
