import os
import subprocess
import sys
from pathlib import Path

import rmfs

CALLEE = "from rmfs.kernels.compiled import kernel\n@kernel\ndef inner():\n    return {}\n"
CALLER = """from rmfs.kernels.compiled import kernel
from pack.callee import inner
@kernel
def outer():
    return inner()
"""


def test_an_edit_to_a_callee_in_another_file_is_compiled(tmp_path):
    (tmp_path / "pack").mkdir()
    (tmp_path / "pack" / "caller.py").write_text(CALLER)
    root = str(Path(rmfs.__file__).parents[1])
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": root}
    for value in (1, 22):
        (tmp_path / "pack" / "callee.py").write_text(CALLEE.format(value))
        command = [sys.executable, "-c", "from pack.caller import outer; print(outer())"]
        assert int(subprocess.check_output(command, cwd=tmp_path, env=environment)) == value
    assert list(tmp_path.rglob("*outer*.nbi"))
