from tests.analysis.conftest import cell, grid  # noqa: F401
