"""The two-stage method of Zhao and Zhang (2025): allocate orders, then sequence each station."""

from rmfs.solvers.two_stage.pipeline import assoc, by_score, fcfs, sim
from rmfs.solvers.two_stage.warm_up import warm_ups

__all__ = ["assoc", "by_score", "fcfs", "sim", "warm_ups"]
