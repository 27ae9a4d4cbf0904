"""What setup.py says when something that it needs is missing."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("Cython")
pytest.importorskip("setuptools", minversion="77")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="MSVC is not chosen by CXX")

SETUP = Path(__file__).parents[1] / "setup.py"

WITHOUT_INCLUDE_FOLDERS = """\
#!/bin/sh
for argument; do
    shift
    case $argument in -I*) ;; *) set -- "$@" "$argument" ;; esac
done
exec c++ "$@"
"""


def failure_with(compiler, folder):
    shutil.copy(SETUP, folder)
    run = subprocess.run(
        [sys.executable, "setup.py", "--quiet", "build_ext"],
        cwd=folder,
        env={**os.environ, "CC": str(compiler), "CXX": str(compiler)},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 1
    assert "Traceback" not in run.stderr
    return run.stderr


def test_a_missing_compiler_is_named_with_its_package(tmp_path):
    message = failure_with(tmp_path / "absent", tmp_path)
    assert "needs a C++17 compiler" in message
    assert "apt install g++" in message


@pytest.mark.skipif(not shutil.which("c++"), reason="needs a C++ compiler")
def test_missing_python_headers_are_named_with_their_package(tmp_path):
    compiler = tmp_path / "compiler"
    compiler.write_text(WITHOUT_INCLUDE_FOLDERS)
    compiler.chmod(0o755)
    message = failure_with(compiler, tmp_path)
    assert "found no Python.h" in message
    assert f"apt install python3.{sys.version_info.minor}-dev" in message
    assert "C++17 compiler" not in message
