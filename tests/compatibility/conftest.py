"""Each folder holds what one release offered and wrote. Add to them, and never renew them."""

import shutil
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def release(request, tmp_path, monkeypatch):
    """Each test works in a copy of one folder: the first, unless its parameter names another."""
    name = getattr(request, "param", "first_release")
    shutil.copytree(Path(__file__).with_name(name), tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
