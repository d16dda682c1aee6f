"""Plans as people use them: a JSON file, a pick list and a picture."""

from rmfs.plans.document import load_plan, plan_from_dict, plan_to_dict, verify_plan
from rmfs.plans.files import save_instance, write_plan
from rmfs.plans.timeline import plot_timeline

__all__ = [
    "load_plan",
    "plan_from_dict",
    "plan_to_dict",
    "plot_timeline",
    "save_instance",
    "verify_plan",
    "write_plan",
]
