"""Expand a sweep without running it."""

from pathlib import Path

from rmfs.config.study_files import read_studies
from rmfs.sweep.designs.expansion import expand


def sweep_of(*overrides, folders=(), config_path=None):
    path = config_path and Path(config_path)
    [study] = read_studies(overrides, list(map(Path, folders)), path)
    return expand(study)


def grid(sweep, *keys):
    return [tuple(cell.columns.get(key) for key in keys) for cell in sweep.cells]


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, "utf-8")
