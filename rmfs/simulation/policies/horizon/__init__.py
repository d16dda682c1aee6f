"""``joint`` in a shift: a rolling horizon."""

from rmfs.simulation.policies.horizon.policy import RollingHorizon

__all__ = ["RollingHorizon"]
