"""An edit to anything that is compiled leaves the cached kernels behind."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import coldroute_solver

SHOW_FOLDER = "from coldroute_solver.kernels.jit import cache_folder; print(cache_folder())"


@pytest.mark.parametrize(
    ("module", "is_compiled"),
    [
        ("physics.py", True),
        ("network.py", True),
        ("thresholds.py", True),
        ("kernels/ruin.py", True),
        ("search.py", False),
    ],
)
def test_the_cache_is_named_after_all_that_is_compiled(module, is_compiled, tmp_path):
    source, copy = Path(coldroute_solver.__file__).parent, tmp_path / "coldroute_solver"
    shutil.copytree(source, copy, ignore=shutil.ignore_patterns("__pycache__"))

    def folder():
        environment = os.environ | {"COLDROUTE_CACHE": str(tmp_path / "cache")}
        return subprocess.check_output([sys.executable, "-c", SHOW_FOLDER], cwd=tmp_path, env=environment)

    before = folder()
    with (copy / module).open("a") as source:
        source.write("\nEDITED = True\n")
    assert (folder() != before) == is_compiled
