"""The dispatch rule to beat."""

from rmfs.solvers.podmatch.strategy import podmatch, podmatch_plan, warm_ups

__all__ = ["podmatch", "podmatch_plan", "warm_ups"]
