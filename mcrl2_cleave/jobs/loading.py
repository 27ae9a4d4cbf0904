"""Reading a job's input, whichever format it is in."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import IO

from mcrl2_cleave.engines.toolset.linearisation import linearise
from mcrl2_cleave.errors import InputError, ToolError
from mcrl2_cleave.formats.decoding import decode_text
from mcrl2_cleave.formats.limits import beyond_limit
from mcrl2_cleave.formats.lps import read_lps
from mcrl2_cleave.formats.projects import Project, project_file, read_project
from mcrl2_cleave.formats.term_stream import MAGIC
from mcrl2_cleave.jobs.resources import JobSetup, Resources, StrPath
from mcrl2_cleave.lps.names import all_names, short_names
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lps.traversal import substitute

Source = StrPath | IO[bytes]
"""A path, or a binary stream whose format is told by its content."""

MAX_INPUT_BYTES = 1 << 28
_BYTES_AT_A_TIME = 1 << 20
# mcrl22lps takes minutes over a huge summand, so a long text that is linear already goes round it.
_CHARACTERS_TO_SPARE_MCRL22LPS = 100_000


def name_of(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    name = getattr(source, "name", None)
    return (
        "standard input" if name in ("<stdin>", 0) else name if isinstance(name, str) else "input"
    )


def files_of(*sources: Source | None) -> list[Path | int]:
    """The files that these sources read, which no output may overwrite."""
    files: list[Path | int] = []
    for source in sources:
        if isinstance(source, str | os.PathLike):
            files.append(Path(source))
        elif source is not None:
            try:
                files.append(source.fileno())
            except (OSError, AttributeError):
                continue
    return files


@contextmanager
def opened(source: Source) -> Iterator[IO[bytes]]:
    if not isinstance(source, str | os.PathLike):
        yield source
        return
    try:
        stream = Path(source).open("rb")  # noqa: SIM115 - only opening is to be explained here
    except OSError as error:
        raise InputError(
            f"cannot read {name_of(source)}: {error.strerror}; check the path"
        ) from None
    with stream:
        yield stream


def _read(source: Source) -> bytes:
    data = bytearray()
    with opened(source) as stream:
        # Asking for the most that is allowed would allocate that much.
        while len(data) <= MAX_INPUT_BYTES and (more := stream.read(_BYTES_AT_A_TIME)):
            data += more
    if len(data) > MAX_INPUT_BYTES:
        raise beyond_limit(name_of(source), "bytes", MAX_INPUT_BYTES)
    return bytes(data)


def load_text(source: Source) -> str:
    return decode_text(_read(source), name_of(source))


def load_project(source: Source) -> Project | None:
    """None unless the source is a folder or a .mcrl2proj file."""
    file = project_file(Path(source)) if isinstance(source, str | os.PathLike) else None
    return None if file is None else read_project(load_text(file), file)


def specification_of(source: Source, resources: Resources | None) -> tuple[Source, Resources]:
    """The source itself; or a project's specification, to be linearised as the project says."""
    resources, project = resources or Resources(), load_project(source)
    if project is None:
        return source, resources
    method = resources.lin_method or project.lin_method
    return project.specification, replace(resources, lin_method=method)


def load_process(source: Source, setup: JobSetup) -> LinearProcess:
    """An .lps as it is; text through mcrl22lps, or through our own reader if it is linear."""
    name = name_of(source)
    setup.run.watch.stage(f"reading {name}")
    data, suffix = _read(source), Path(name).suffix.lower()
    if not data or data.startswith(MAGIC[:2]) or suffix in (".lps", ".lts", ".pbes"):
        return read_lps(data, name)
    text = decode_text(data, name)
    if text.lstrip().startswith("des") and text.lstrip()[3:].lstrip().startswith("("):
        raise InputError(f"{name} is a state space (.aut); give the linear process (.lps) instead")
    if setup.run.engine.name == "builtin" or setup.toolset is None:
        return _read_text(text, name, setup)
    if len(text) > _CHARACTERS_TO_SPARE_MCRL22LPS:
        from mcrl2_cleave.formats.text.reader import read_specification

        with suppress(InputError):
            return read_specification(text, name)
    try:
        return _linearised(text, name, setup)
    except (InputError, ToolError) as error:
        return _after_rejection(text, name, error)


def _linearised(text: str, name: str, setup: JobSetup) -> LinearProcess:
    assert setup.toolset is not None
    pulse = setup.run.watch.pulse
    return read_lps(linearise(setup.toolset, text, name, pulse, setup.lin_method), name)


def _read_text(text: str, name: str, setup: JobSetup) -> LinearProcess:
    from mcrl2_cleave.formats.text.reader import read_specification
    from mcrl2_cleave.formats.text.syntax import NotLinearError

    try:
        return read_specification(text, name)
    except NotLinearError:
        if setup.toolset is None:
            raise
    return _linearised(text, name, setup)


def _after_rejection(text: str, name: str, error: InputError | ToolError) -> LinearProcess:
    """Our reader places a type error better, and takes what overflows the stack of mcrl22lps."""
    from mcrl2_cleave.formats.text.reader import read_specification
    from mcrl2_cleave.formats.text.syntax import NotLinearError

    try:
        process = read_specification(text, name)
    except NotLinearError:
        raise error from None
    if isinstance(error, InputError):
        raise error
    return process


def load_invariant(path: StrPath, process: LinearProcess) -> Term:
    from mcrl2_cleave.formats.text.reader import read_invariant

    name, taken = name_of(path), set(all_names(process))
    aliases = {
        Variable(short, parameter.sort): parameter
        for short, parameter in short_names(process.parameters).items()
        if short not in taken
    }
    scope = process._replace(parameters=(*process.parameters, *aliases), global_variables=())
    return substitute(read_invariant(load_text(path), name, scope), aliases)
