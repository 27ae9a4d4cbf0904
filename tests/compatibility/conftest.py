"""`first_release` holds what version 1 offered and wrote. Add to it, and never renew it."""

import shutil
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def first_release(tmp_path, monkeypatch):
    """Each test works in a copy of that folder."""
    shutil.copytree(Path(__file__).with_name("first_release"), tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
