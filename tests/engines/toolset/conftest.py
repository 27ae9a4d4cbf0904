import tempfile

import psutil
import pytest

from mcrl2_cleave.engines.toolset.discovery import find_toolset
from mcrl2_cleave.engines.toolset.engine import ToolsetEngine


@pytest.fixture
def toolset():
    return find_toolset()


@pytest.fixture
def engine(toolset):
    return ToolsetEngine(toolset)


@pytest.fixture(autouse=True)
def nothing_left_behind(tmp_path_factory, monkeypatch):
    scratch = tmp_path_factory.mktemp("scratch é")
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    before = set(psutil.Process().children())
    yield
    assert list(scratch.iterdir()) == []
    assert set(psutil.Process().children()) <= before
