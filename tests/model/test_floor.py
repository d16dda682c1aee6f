import math

import pytest

from rmfs import FloorSettings, InputError, ReplenishSettings, ShiftSettings

SENSELESS = {
    FloorSettings: {
        "queue": [0, -1, 2.5, True],
        "acceleration": [0, -1, math.nan, "fast"],
        "turn_s": [-1, math.inf],
        "detour": [0.9, 0, math.nan],
        "aisle_turns": [-1, 1.5],
        "unit_s": [-1, None],
        "order_s": [-0.1],
        "put_s": [-1],
        "stow_s": [-1],
        "rack_return": ["nearst", None],
    },
    ShiftSettings: {
        "wave_s": [0, -5, math.inf],
        "urgent_s": [-1],
        "warmup_s": [-1, "soon"],
        "per": ["week"],
        "patience": [-0.1, 1.1],
    },
    ReplenishSettings: {"stations": [-1, 0.5], "below": [-0.1, 30], "lead_s": [-1, math.nan]},
}


@pytest.mark.parametrize(
    ("settings", "key", "value"),
    [
        (settings, key, value)
        for settings, keys in SENSELESS.items()
        for key, values in keys.items()
        for value in values
    ],
)
def test_a_senseless_value_is_refused_under_its_key(settings, key, value):
    with pytest.raises(InputError, match=rf"(floor|shift|replenish)\.{key}"):
        settings(**{key: value})
