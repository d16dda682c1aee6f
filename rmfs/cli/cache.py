"""``rmfs cache [clear]``: the size of the run store, or its removal."""

from rmfs.cli.arguments import single_values
from rmfs.config.compose import compose
from rmfs.model.errors import InputError, counted
from rmfs.sweep.storage.store import Store


def main(arguments: list[str]) -> int:
    keys = single_values([text for text in arguments if text != "clear"], ["cache"])
    folder = keys["cache"] if keys else compose({}, [], {})["cache"]
    if folder is None:
        raise InputError("cache=null names no store. Give its folder.")
    store = Store(folder)
    runs, size = store.size()
    content = f"{counted(runs, 'run')}, {size / 1e6:,.1f} MB"
    if "clear" in arguments:
        store.clear()
        print(f"Removed {content}, from {store.folder}.")
    else:
        print(f"{store.folder} holds {content}.")
    return 0
