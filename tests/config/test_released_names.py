import pytest

from tests.config.sweeps import sweep_of, write

TARGETS = {
    "strategy": "greedy.greedy joint.joint exact.exact "
    "two_stage.sim two_stage.assoc two_stage.fcfs",
    "demand": "paper sparse zipf",
}
HOMES = {"strategy": "rmfs.solvers", "demand": "rmfs.instances.generators"}


@pytest.mark.slow
@pytest.mark.usefixtures("workspace")
@pytest.mark.parametrize(("group", "path"), [(g, p) for g in TARGETS for p in TARGETS[g].split()])
def test_a_released_target_is_still_the_shipped_option(group, path):
    write(f"{group}/old.yaml", f"_target_: {HOMES[group]}.{path}")
    old, shipped = sweep_of(f"{group}=old,{path.rpartition('.')[2]}").cells
    assert old.key(0) == shipped.key(0)
