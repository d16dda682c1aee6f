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


@pytest.mark.parametrize(
    "text",
    [
        "Rack coordinates\nlocation,x,y\nK1,2,3\nK2,4,3\n",
        "Zone;Pod ID;Pos X (cm);Pos Y (cm)\na;K1;200;300\nb;K2;400;300\n",
        'Shelf,Coordinates\nK1,"[2.0, 3.0]"\nK2,"[4, 3]"\nK1,"[2, 3]"\n',
        "K1;2/3;red/a/5;\nK2;4/3;\n",
    ],
)
def test_columns_are_found_and_missing_stations_are_mentioned(saved, text):
    layout = read_layout(saved(text))
    assert (layout.racks, layout.stations) == ({"K1": (2, 3), "K2": (4, 3)}, {})
    assert "has no stations" in layout.notes[-1]


def test_every_kind_of_row(saved):
    rows = "Pod,A,1,1\nPick Station,P10,0,9\nstation,P9,0,0\nplace,,2,2\nreplenishment,1,5,5\n"
    layout = read_layout(saved(f"Type,Name,x,y\n{rows}charger,c,7,7\n"))
    assert (layout.racks, layout.stations) == ({"A": (1, 1)}, {1: (0, 0), 2: (0, 9)})
    assert (layout.places, layout.replenishment) == (((2, 2),), {1: (5, 5)})
    assert "in the order P9, P10" in layout.notes[0]
    assert "1 row of the kind 'charger'" in layout.notes[1]


def test_the_racks_show_which_column_has_their_ids(saved):
    path = saved("Aisle,Bay,x,y\n1,K1,2,3\n1,K2,4,3\n")
    assert list(read_layout(path, ["K1"]).racks) == ["K1", "K2"]
    with pytest.raises(InputError, match="needs one column of ids, but has 2"):
        read_layout(path)


def test_json_is_named(saved):
    with pytest.raises(InputError, match="is JSON"):
        read_layout(saved('{\n "racks": [{"id": 1, "x": 2, "y": 3}]\n}'))
