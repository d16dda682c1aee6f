"""``joint`` in a shift: a rolling horizon.

``policy`` decides when to plan and when to call. ``planner`` makes each plan from the ``backlog``
and the last plan, at the ``pace`` of this floor, and hands its first visits over as a ``schedule``.
"""

from rmfs.simulation.policies.horizon.policy import RollingHorizon

__all__ = ["RollingHorizon"]
