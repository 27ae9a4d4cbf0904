"""Compiles the Cython modules; all other packaging is declared in pyproject.toml.

Most of what Cython writes is the same in every module, so the build handles that part once: the
headers are precompiled, and Cython's own support code goes into one module that the others import.
"""

import gc
import os
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError, ExecError, PlatformError
from setuptools.modified import newer_group

FLAGS = ["/O2", "/std:c++17"] if sys.platform == "win32" else ["-O2", "-g0", "-std=c++17"]
# Cython would give each class a second way to be constructed.
MACROS = [("CYTHON_VECTORCALL_TPNEW", "0")]
SUPPORT_MODULE = "mcrl2_cleave._cython_support"

NO_COMPILER = """\
error: mcrl2-cleave needs a C++17 compiler, and found none that works. Install one:
  Debian, Ubuntu   sudo apt install g++
  Fedora, RHEL     sudo dnf install gcc-c++
  macOS            xcode-select --install
  Windows          Microsoft C++ Build Tools, with "Desktop development with C++"
To use a compiler that is not the default, name it in CC and CXX."""

NO_PYTHON_HEADERS = """\
error: mcrl2-cleave needs the headers of Python {version}, and found no Python.h. Install them:
  Debian, Ubuntu   sudo apt install python{version}-dev
  Fedora, RHEL     sudo dnf install python{version}-devel"""

# A header that is missing here costs time and no more. Cython marks with CYTHON_SMALL_CODE what
# runs once, at import: a tenth of the machine code, which is not worth optimising.
COMMON_HEADER = """\
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <ios>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <thread>
#include <unordered_map>
#include <vector>
#if defined(__GNUC__) && !defined(__clang__)
#define CYTHON_SMALL_CODE __attribute__((cold, optimize("O0")))
#endif
"""
# Precompiling the header takes as long as it saves on this many modules.
BREAK_EVEN = 5


class BuildExtensions(build_ext):
    """Translates to C++ only when compiling, and not each time that pip asks for metadata."""

    def build_extensions(self) -> None:
        with TemporaryDirectory() as folder:
            self.check_prerequisites(Path(folder))
            self.translate()
            header_flags = self.precompile_header(Path(folder))
            for extension in self.extensions:
                extension.extra_compile_args = FLAGS + header_flags
                extension.define_macros = MACROS
            super().build_extensions()

    def check_prerequisites(self, folder: Path) -> None:
        if not self.try_compile(folder / "compiler.cpp", "#include <cstddef>\nstd::byte cpp17;\n"):
            sys.exit(NO_COMPILER)
        finds_python = "#if !__has_include(<Python.h>)\n#error\n#endif\n"
        if not self.try_compile(folder / "python.cpp", finds_python):
            sys.exit(NO_PYTHON_HEADERS.format(version="{}.{}".format(*sys.version_info)))

    def translate(self) -> None:
        # Cython keeps most of what it allocates, so frequent collections only cost time.
        gc.set_threshold(200_000, 50, 100)
        # Cython's workers are only safe where they are forked.
        forks = sys.platform == "linux" and sys.version_info < (3, 14)
        translated = cythonize(
            self.extensions,
            nthreads=(os.cpu_count() or 0) if forks else 0,
            shared_utility_qualified_name=SUPPORT_MODULE,
        )
        for extension, translation in zip(self.extensions, translated, strict=True):
            extension.sources, extension.depends = translation.sources, translation.depends

    def precompile_header(self, folder: Path) -> list[str]:
        """The flags that use COMMON_HEADER precompiled, or none where that fails or cannot pay."""
        if self.compiler.compiler_type != "unix" or self.uses_ccache():
            return []
        if sum(map(self.is_outdated, self.extensions)) <= BREAK_EVEN:
            return []
        header = folder / "common.cpp"  # setuptools takes no .h for a source
        compiled = self.try_compile(header, COMMON_HEADER, "-x", "c++-header")
        if not compiled:
            return []
        compiled.rename(f"{header}.gch")  # where both gcc and clang look for it
        flags = ["-include", str(header)]
        return flags if self.try_compile(folder / "empty.cpp", "", *flags) else []

    def uses_ccache(self) -> bool:
        """Unless it is told otherwise, ccache keeps nothing that has a precompiled header."""
        command = self.compiler.compiler_so_cxx[0]
        return Path(shutil.which(command) or command).resolve().name == "ccache"

    def is_outdated(self, extension: Extension) -> bool:
        inputs = extension.sources + extension.depends
        return self.force or newer_group(inputs, self.get_ext_fullpath(extension.name), "newer")

    def try_compile(self, source: Path, text: str, *flags: str) -> Path | None:
        """What the compiler makes of the text, with the flags of the modules, if it accepts it."""
        source.write_text(text)
        try:
            (output,) = self.compiler.compile(
                [str(source)],
                output_dir=str(source.parent),
                macros=MACROS,
                debug=self.debug,
                extra_preargs=list(flags),
                extra_postargs=FLAGS,
            )
        except (CompileError, ExecError, PlatformError, OSError):
            return None
        return Path(output)


extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        language="c++",
        include_dirs=[source.parent.as_posix(), "mcrl2_cleave/lts"],
    )
    for source in sorted(Path("mcrl2_cleave").rglob("*.pyx"))
]
# Cython writes this source itself, and fails on it if the language is given.
support = Extension(SUPPORT_MODULE, [SUPPORT_MODULE.replace(".", "/") + ".cpp"])

setup(
    ext_modules=[support, *extensions],
    cmdclass={"build_ext": BuildExtensions},
    options={"build_ext": {"parallel": True}},
)
