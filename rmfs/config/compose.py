"""The defaults under one choice of config groups, composed by Hydra.

Composing takes about a tenth of a second, so it happens once per choice and never per run.
"""

import contextlib
import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import hydra
import yaml
from hydra.core.global_hydra import GlobalHydra
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from rmfs.config.keys import Flat, defaults, flatten
from rmfs.config.schema import COMPONENTS, CellConfig, SweepConfig
from rmfs.model.errors import InputError, unknown

CONFIG_ERRORS = (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError)


def packaged(name: str) -> Path:
    """A folder of YAML files: inside the package once installed, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / name if (package / name).is_dir() else package.parent / name


def group_options(group: str, folders: Sequence[str]) -> list[str]:
    """The names of a group's files."""
    roots = [packaged("conf"), *map(Path, folders)]
    return sorted({file.stem for root in roots for file in (root / group).glob("*.yaml")})


def compose(
    choices: Mapping[str, str], folders: Sequence[str], defined: Mapping[str, Flat]
) -> Flat:
    """A choice is a component ``defined`` in place, a file of its group, or ``module.function``."""
    files, in_place = {}, {}
    for group, choice in choices.items():
        options = group_options(group, folders)
        if f"{group}/{choice}" in defined:
            in_place[group] = defined[f"{group}/{choice}"]
        elif choice in options:
            files[group] = choice
        elif group in COMPONENTS and "." in choice:
            in_place[group] = {"_target_": choice}
        else:
            own = [name.partition("/")[2] for name in defined if name.startswith(f"{group}/")]
            raise unknown(group, choice, [*options, *own])

    config, names = _compose_files(files, folders)
    config |= in_place
    for group in COMPONENTS:
        config[group] = {"name": choices.get(group, names[group]), **config[group]}
    return defaults(CellConfig) | defaults(SweepConfig) | flatten(config)


def _compose_files(files: Mapping[str, str], folders: Sequence[str]) -> tuple[Flat, Flat]:
    overrides = [f"{group}={_quoted(choice)}" for group, choice in files.items()]
    paths = ",".join(_quoted(f"file://{folder}") for folder in folders if Path(folder).is_dir())
    try:
        with _own_hydra():
            config = hydra.compose(
                "config", [*overrides, f"hydra.searchpath=[{paths}]"], return_hydra_config=True
            )
    except CONFIG_ERRORS as error:
        raise InputError(f"Cannot compose the config for {' '.join(overrides)}: {error}") from None
    plain = json.loads(json.dumps(OmegaConf.to_container(config)))
    return plain, plain.pop("hydra")["runtime"]["choices"]


def _quoted(text: str) -> str:
    return "'" + text.replace("'", "\\'") + "'"


@contextlib.contextmanager
def _own_hydra() -> Iterator[None]:
    """Hydra is a singleton, and the caller may be a Hydra application with its own."""
    outer = GlobalHydra.instance().hydra
    GlobalHydra.instance().clear()
    try:
        with hydra.initialize_config_dir(str(packaged("conf")), version_base="1.3"):
            yield
    finally:
        if outer is not None:
            GlobalHydra.instance().initialize(outer)
