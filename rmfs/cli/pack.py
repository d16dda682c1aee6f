"""``rmfs pack RESULTS out=FILE.zip``: results to send away, with all that repeats them."""

from pathlib import Path

from rmfs.cli.arguments import single_values, subject
from rmfs.cli.repeat import prepared
from rmfs.model.errors import InputError
from rmfs.sweep.execution.progress import say
from rmfs.sweep.storage.pack import pack
from rmfs.sweep.storage.recorded import recorded_study


def main(arguments: list[str]) -> int:
    folder, others = subject(arguments, "pack RESULTS [out=FILE.zip]")
    keys = single_values(others, ["out", "overwrite"])
    out = Path(keys.get("out") or f"{folder.resolve().name}.zip").expanduser()
    if out.suffix.lower() != ".zip" or out.is_dir():
        raise InputError(f"out={out} must name a zip file, as in out=results.zip.")
    if out.exists() and not keys.get("overwrite"):
        raise InputError(f"{out} exists already. Choose another out=, or add overwrite=true.")
    study, provenance = recorded_study(folder)
    try:
        sweep, _ = prepared(study, "rmfs repeat")
    except InputError as error:
        raise InputError(f"Cannot pack {folder}, since it could not be repeated. {error}") from None
    for warning in pack(folder, sweep, provenance, out):
        say(f"Warning: {warning}")
    print(f"The pack is {out} ({out.stat().st_size / 1e6:,.1f} MB).")
    print("Once it is unpacked, `rmfs repeat FOLDER` runs it again.")
    return 0
