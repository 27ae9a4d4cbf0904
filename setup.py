"""Compiles the Cython modules; all other packaging is declared in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

FLAGS = ["/O2", "/std:c++17"] if sys.platform == "win32" else ["-O2", "-g0", "-std=c++17"]


class BuildExtensions(build_ext):
    """Translates to C++ only when compiling, and not each time that pip asks for metadata."""

    def run(self) -> None:
        # Cython's workers are only safe where they are forked.
        forks = sys.platform == "linux" and sys.version_info < (3, 14)
        translated = cythonize(self.extensions, nthreads=(os.cpu_count() or 0) if forks else 0)
        for extension, translation in zip(self.extensions, translated, strict=True):
            extension.sources, extension.depends = translation.sources, translation.depends
        super().run()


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

setup(
    ext_modules=extensions,
    cmdclass={"build_ext": BuildExtensions},
    options={"build_ext": {"parallel": True}},
)
