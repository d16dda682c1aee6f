"""The parts of our libraries that are not public. Before raising a cap, run all the tests."""

import ast
import pkgutil
import tomllib

import pytest
from hydra.core.global_hydra import GlobalHydra
from hydra.version import VersionBase

from tests.workspace import ROOT

IMPORTED = [
    "joblib._dask.DaskDistributedBackend",
    "joblib.externals.loky.process_executor.TerminatedWorkerError",
    "numba.core.cgutils",
    "numba.core.codegen.JITCodeLibrary",
    "numba.core.compiler",
    "numba.core.compiler.CompileResult",
    "numba.core.imputils.RefType",
    "numba.core.imputils.impl_ret_borrowed",
    "numba.core.imputils.iternext_impl",
    "numba.core.registry.CPUDispatcher",
    "numba.core.registry.cpu_target",
    "numba.core.runtime.rtsys",
    "numba.core.serialize.dumps",
    "numba.core.typing.templates.AbstractTemplate",
    "numba.core.typing.templates.AttributeTemplate",
    "numba.core.typing.templates.fold_arguments",
    "numba.core.typing.templates.infer_getattr",
    "numba.core.typing.templates.infer_global",
    "numba.cpython.unsafe.numbers.leading_zeros",
    "numba.cpython.unsafe.numbers.trailing_zeros",
]
HYDRA_PUBLIC = [
    "hydra.core.config_store.ConfigStore",
    "hydra.core.global_hydra.GlobalHydra",
    "hydra.core.plugins.Plugins",
    "hydra.errors.HydraException",
    "hydra.plugins.completion_plugin.CompletionPlugin",
    "hydra.plugins.config_source.ConfigResult",
    "hydra.plugins.config_source.ConfigSource",
    "hydra.types.RunMode",
]
# Hydra's plugins use these, but its manual does not describe them.
HYDRA_UNDOCUMENTED = [
    "hydra.core.override_parser.overrides_parser.OverridesParser",
    "hydra.core.override_parser.types",
    "hydra.core.utils.setup_globals",
    "hydra.version.VersionBase",
]
# If one that we override were renamed, nothing would fail: our version would just never be called.
MEMBERS = {
    "hydra.core.config_loader.ConfigLoader": "compute_defaults_list",
    "hydra.core.global_hydra.GlobalHydra": "config_loader",
    "joblib._dask.DaskDistributedBackend": "effective_n_jobs submit",
    "numba.core.base.BaseContext": "add_linking_libs call_internal make_array refresh",
    "numba.core.caching.Cache": "cache_path load_overload save_overload",
    "numba.core.cgutils": "false_bit get_or_insert_function is_true unpack_tuple",
    "numba.core.codegen.JITCPUCodegen": "_pass_builder magic_tuple",
    "numba.core.codegen.JITCodeLibrary": (
        "_finalize_final_module _optimize_final_module _optimize_functions has_dynamic_globals"
    ),
    "numba.core.compiler": "Flags compile_extra",
    "numba.core.compiler.CompileResult": "_rebuild _reduce",
    "numba.core.compiler.Flags": (
        "error_model forceinline no_cfunc_wrapper no_compile no_cpython_wrapper nrt"
    ),
    "numba.core.registry.CPUDispatcher": "compile",
}


def test_every_private_import_is_named_here():
    sources = (file.read_text("utf-8") for file in (ROOT / "rmfs").rglob("*.py"))
    users = (text for text in sources if "from numba" in text or "from joblib" in text)
    nodes = (node for text in users for node in ast.walk(ast.parse(text)))
    private = {
        f"{node.module}.{alias.name}"
        for node in nodes
        if isinstance(node, ast.ImportFrom) and node.module.startswith(("numba.", "joblib."))
        if node.module != "numba.extending"
        for alias in node.names
    }
    assert private <= set(IMPORTED)


def test_nothing_private_is_imported_from_hydra_or_omegaconf():
    sources = (file.read_text("utf-8") for file in (ROOT / "rmfs/config").glob("*.py"))
    nodes = (node for text in sources for node in ast.walk(ast.parse(text)))
    names = {
        f"{node.module}.{alias.name}"
        for node in nodes
        if isinstance(node, ast.ImportFrom) and node.module.startswith(("hydra", "omegaconf"))
        for alias in node.names
    }
    assert {name for name in names if "._" in name} == set()
    assert {name for name in names if name.startswith("hydra.")} == {
        *HYDRA_PUBLIC,
        *HYDRA_UNDOCUMENTED,
    }


def test_hydra_s_state_lies_where_we_give_it_back():
    assert "hydra" in vars(GlobalHydra.instance())
    assert "version_base" in vars(VersionBase.instance())


def test_each_part_is_there():
    members = [f"{owner}.{name}" for owner, names in MEMBERS.items() for name in names.split()]
    for name in [*IMPORTED, *HYDRA_UNDOCUMENTED, *members]:
        assert pkgutil.resolve_name(name) is not None, name


@pytest.mark.parametrize("library", ["hydra-core", "joblib", "llvmlite", "numba"])
def test_the_version_is_capped(library):
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert "<" in next(need for need in needs if need.startswith(library))
