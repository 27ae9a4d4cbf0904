"""Compiles the Cython modules; all other packaging is declared in pyproject.toml."""

import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

FLAGS = ["/O2", "/std:c++17"] if sys.platform == "win32" else ["-O2", "-g0", "-std=c++17"]

extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        language="c++",
        include_dirs=[source.parent.as_posix(), "mcrl2_cleave/lts"],
        extra_compile_args=FLAGS,
    )
    for source in sorted(Path("mcrl2_cleave").rglob("*.pyx"))
]

setup(ext_modules=cythonize(extensions), options={"build_ext": {"parallel": True}})
