from tests.small_plan import plan, problem  # noqa: F401
