import pytest

from rmfs.io.readers.instance_folder import read_folder
from tests.io.tables.workbooks import xlsx

INDEX = "name,S,C,best\n007,2,3,1250\n1.10,1,,-\n"


@pytest.mark.parametrize(
    "data",
    [
        INDEX.encode(),
        ("sep=;\n" + INDEX.replace(",", ";").replace("1250", "1.250")).encode(),
        ("Name:,May\n\n" + INDEX.replace("name,S,C,best", "Instance,s,c,Best known")).encode(),
        INDEX.replace(",", "\t").replace("2\t", "2.0\t").encode("utf-16"),
        xlsx([["name", "S", "C", "best"], ["007", 2, 3, 1250], ["1.10", 1]]),
    ],
    ids=["plain", "hint", "title", "unicode", "workbook"],
)
def test_an_index_reads_the_same_however_it_is_saved(tmp_path, data):
    for name in ("007", "1.10"):
        (tmp_path / name).mkdir()
        for file in ("orders.csv", "racks.csv"):
            (tmp_path / name / file).touch()
    (tmp_path / "index.csv").write_bytes(data)
    found = read_folder(tmp_path, pytest.fail)
    numbers = {name: [keys.get(key) for key in ("S", "C", "best")] for name, keys in found.items()}
    assert numbers == {"007": [2, 3, 1250], "1.10": [1, None, None]}
