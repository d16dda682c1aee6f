"""The study behind a results folder, read back from its provenance."""

from pathlib import Path

from rmfs.config.compose import compose
from rmfs.config.keys import Flat, is_own
from rmfs.config.schema import COMPONENTS
from rmfs.config.study import Study
from rmfs.model.errors import InputError
from rmfs.sweep.designs.expansion import Sweep
from rmfs.sweep.storage.folder import Provenance, read_provenance
from rmfs.sweep.storage.paths import find_moves, moved
from rmfs.sweep.storage.provenance import fingerprints
from rmfs.sweep.storage.study_json import BEFORE_THE_KEY, study_from_json

_BEFORE_THE_CHOICE = {"storage": "random"}
"""For each group that is newer than the first release, the option that does what was done then."""


def recorded_study(folder: Path) -> tuple[Study, Provenance]:
    """The study and the provenance, both with the paths that their files have today.

    The study has no ``out``, so that running it leaves the folder alone. The provenance has the
    further entry ``moves``, from the recorded paths to today's.

    Raises:
        InputError: If the folder is not that of a sweep.
    """
    recorded = read_provenance(folder)
    try:
        moves = find_moves(folder, recorded)
        provenance = moved(recorded, moves) | {"moves": moves}
        working = {"working_folder": provenance.get("working_folder", str(Path.cwd()))}
        study = study_from_json(working | provenance["study"])
    except (KeyError, TypeError, AttributeError):
        raise InputError(f"{folder} records no sweep. Name a sweep's results folder.") from None
    # Keys that are newer than the folder take their defaults.
    today = compose(_BEFORE_THE_CHOICE, [], {})
    newer = {key: value for key, value in today.items() if not is_own(key)} | BEFORE_THE_KEY
    study.composed = {label: _filled(config, newer) for label, config in study.composed.items()}
    study.assign("out", None)
    study.assign("overwrite", False)
    if not Path(study.working_folder).is_dir():
        study.working_folder = str(Path.cwd())
    # Modules may have stayed where they were while the inputs moved.
    for place in (*recorded["study"].get("folders", ()), "."):
        if Path(place).is_dir():
            study.add_folder(Path(place))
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
