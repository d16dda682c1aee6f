import pickle

import pytest

from rmfs.io.readers.layout import read_layout
from rmfs.model.errors import InputError
from rmfs.model.floor import FloorSettings
from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Plan
from rmfs.simulation.simulate import simulate

PLAIN = "kind,id,x,y\nrack,007,1.5,-3\nrack,Bé,0,4.25\nstation,1,0,0\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        path = tmp_path / "layout.csv"
        path.write_bytes(text.encode(encoding))
        return path

    return save


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PLAIN, "utf-8"),
        (PLAIN.replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
        (PLAIN.replace(",", ";").replace(".", ","), "cp1252"),
        ("Hall 2\n\n" + PLAIN + "rack,007,1.500,-3\n", "utf-8-sig"),
        ("Y (m),x_m,Zone,ID,Kind\n-0,0,,1.0,Station\n4.25,0,,Bé,RACK\n−3,1.5,a,007,rack", "utf-8"),
    ],
)
def test_a_layout_is_the_same_however_it_is_saved(saved, text, encoding):
    layout = pickle.loads(pickle.dumps(read_layout(saved(text, encoding))))
    assert layout.racks == {"007": (1.5, -3), "Bé": (0, 4.25)}
    assert layout.stations == {1: (0, 0)}
    assert layout.digest == read_layout(saved(PLAIN)).digest
    assert layout.digest != read_layout(saved(PLAIN.replace("4.25", "4.5"))).digest


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rakc,A,1,1", "Unknown kind 'rakc'"),
        ("rack,,1,1", "rack is empty"),
        ("rack,A,,1", "x is ''"),
        ("rack,A,1,nan", "y is 'nan'"),
        ("rack,A,1e999,1", "x is '1e999'"),
        ('rack,A,"1,500",1', "different marks"),
        ("rack,007,2,2", "'007' has another place"),
    ],
)
def test_an_unclear_line_is_named(saved, line, message):
    with pytest.raises(InputError, match=f"layout.csv, line 5: .*{message}"):
        read_layout(saved(PLAIN + line))


def test_a_missing_column_is_named(saved):
    with pytest.raises(InputError, match="one column of y coordinates, but has none"):
        read_layout(saved(PLAIN.replace("x,y", "x,z")))


def test_a_layout_must_place_every_rack_and_station_of_the_run(saved):
    layout = read_layout(saved(PLAIN))
    layout.check(["007"], 1)
    with pytest.raises(InputError, match="lacks 1 rack: '7'"):
        layout.check(["7", "Bé"], 1)
    with pytest.raises(InputError, match=r"S is 3, .* lacks station 2, 3"):
        layout.check(["007"], 3)


def test_the_simulation_reads_the_file_that_its_settings_name(saved):
    problem = Problem.of(Instance.from_sets(["A"], {"007": "A"}), 1, 1)
    floor = FloorSettings(layout=saved(PLAIN))
    assert simulate(problem, Plan.of([([0], [0])]), 1, floor=floor).distance_m == 3 * 4.5
