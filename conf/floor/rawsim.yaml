# The default floor of the RAWSim-O simulator (Merschformann, Xie and Li), with racks that go back
# to their own places.

# Its robots, as it is configured.
speed: 1.5
acceleration: 1.0
turn_s: 0.625     # 2.5 s for a full turn
lift_s: 2.2

# Its pickers, as measured in its runs. They are set to 10 s a unit, of which 3 s need the rack.
change_s: 0.0
pick_s: 10.15
unit_s: 10.15
put_s: 6.6

# Its one-way aisles, which a loaded robot must follow. These two are fitted to its runs.
detour: 1.12
aisle_turns: 3

rack_return: home
