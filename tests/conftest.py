import shutil

import pytest


def pytest_collection_modifyitems(items):
    if shutil.which("lps2lts") is None:
        skip = pytest.mark.skip(reason="the mCRL2 tools are not on the PATH")
        for item in items:
            if item.get_closest_marker("toolset"):
                item.add_marker(skip)
