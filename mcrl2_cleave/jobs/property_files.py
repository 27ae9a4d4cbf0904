"""Finding the files of the properties to check, and the names that they go by."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TypeGuard, cast

from mcrl2_cleave.check.evidence.files import file_stem
from mcrl2_cleave.errors import InputError
from mcrl2_cleave.jobs.loading import Source, load_project, name_of


def property_files(model: Source, places: Source | Sequence[Source]) -> list[Source]:
    """Those of a project, those that are named, and the .mcf files in folders; each once."""
    project = load_project(model)
    files: list[Source] = [*map(project.file_of, project.properties)] if project else []
    single = isinstance(places, str | os.PathLike) or hasattr(places, "read")
    for place in cast(Sequence[Source], [places] if single else places):
        files += _inside(Path(place)) if isinstance(place, str | os.PathLike) else [place]
    found: dict[object, Source] = {}
    for file in files:
        found.setdefault(os.path.abspath(file) if isinstance(file, Path) else file, file)
    return list(found.values())


def _inside(place: Path) -> list[Path]:
    if not place.is_dir():
        return [place]
    shown = (path for path in sorted(place.iterdir()) if not path.name.startswith("."))
    if files := [path for path in shown if path.suffix.lower() == ".mcf"]:
        return files
    raise InputError(f"the folder {place} has no .mcf files")


def named_properties(files: Sequence[Source], taken: Sequence[str]) -> dict[str, Source]:
    """A property goes by its file's name, or by its path where that would not tell it apart."""
    stems = list(map(_stem, files))
    uses = Counter(file_stem(name).lower() for name in (*taken, *stems))
    named: dict[str, Source] = {}
    for stem, file in zip(stems, files, strict=True):
        name = stem if uses[file_stem(stem).lower()] == 1 else name_of(file)
        # Streams have no path to tell them apart.
        named[f"{name}-{len(named) + 1}" if name in named else name] = file
    return named


def is_equivalence_property(file: Source) -> TypeGuard[Path]:
    return isinstance(file, Path) and file.suffix.lower() == ".equ"


def _stem(file: Source) -> str:
    if name_of(file) == "standard input":
        return "stdin"
    path = Path(name_of(file))
    return path.stem if path.suffix.lower() in (".mcf", ".equ") else path.name
