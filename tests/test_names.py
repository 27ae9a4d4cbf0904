"""One name means one thing."""

import re
from collections import defaultdict
from pathlib import Path

import mcrl2_cleave

PACKAGE = Path(mcrl2_cleave.__file__).parent
DEFINITION = re.compile(r"^ *(?:cdef |ctypedef )?(?:class|struct|cppclass) (\w+)[^\n]*:", re.M)


def repeated_classes(folder):
    """A .pxd declares the classes of its .pyx, so the two count as one module."""
    modules = defaultdict(set)
    for path in folder.rglob("*"):
        if path.suffix in (".py", ".pyx", ".pxd"):
            for name in DEFINITION.findall(path.read_text(encoding="utf-8")):
                modules[name].add(path.relative_to(folder).with_suffix("").as_posix())
    return {name: sorted(found) for name, found in modules.items() if len(found) > 1}


def test_no_two_modules_define_a_class_of_one_name():
    assert repeated_classes(PACKAGE) == {}


def test_a_repeated_name_is_noticed(tmp_path):
    (tmp_path / "fast.pxd").write_text("cdef class Table:\n    pass\ncdef struct Row:\n    int n\n")
    (tmp_path / "fast.pyx").write_text("cdef class Table:\n    pass\n")
    (tmp_path / "slow.py").write_text("class Row(tuple):\n    pass\n")
    assert repeated_classes(tmp_path) == {"Row": ["fast", "slow"]}
