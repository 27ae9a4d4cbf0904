"""The projects of mcrl2ide: a folder with a specification and named properties."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from mcrl2_cleave.errors import InputError, unknown

SUFFIX = ".mcrl2proj"

_EQUIVALENCES = {
    "Strong Bisimulation": "bisim",
    "Branching Bisimulation": "branching-bisim",
    "Divergence Preserving Branching Bisimulation": "dpbranching-bisim",
    "Weak Bisimulation": "weak-bisim",
    "Trace equivalence": "trace",
    "Weak Trace Equivalence": "weak-trace",
}
_LINEARISATION_METHODS = ("regular", "regular2", "stack")
_SEPARATOR = re.compile(r"^#####[ \t\r]*$", re.MULTILINE)
_COMMENT = re.compile(r"%[^\r\n]*")
_INIT = re.compile(r"(?<![\w'])init(?![\w'])[^;]*;?")


class Project(NamedTuple):
    file: Path
    specification: Path
    properties: tuple[str, ...]
    lin_method: str | None

    def file_of(self, name: str) -> Path:
        """The .equ or .mcf file of a property. If both are there, mcrl2ide takes the first."""
        folder = self.file.parent / "properties"
        equivalence = folder / f"{name}.equ"
        return equivalence if equivalence.is_file() else folder / f"{name}.mcf"


class EquivalenceProperty(NamedTuple):
    """Two process expressions, and the name that ltscompare gives their equivalence."""

    left: str
    equivalence: str
    right: str


def project_file(place: Path) -> Path | None:
    """The .mcrl2proj that is named, itself or by its folder; None for any other file."""
    if not place.is_dir():
        return place if place.suffix.lower() == SUFFIX else None
    files = [path for path in sorted(place.glob(f"*{SUFFIX}")) if not path.name.startswith(".")]
    if len(files) == 1:
        return files[0]
    if files:
        raise InputError(f"{place} holds several projects; name one, such as {files[0]}")
    raise InputError(f"cannot read {place}: it is a folder without a {SUFFIX} file; name a model")


def read_project(text: str, file: Path) -> Project:
    from xml.etree import ElementTree

    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise InputError(f"{file} is not a project of mcrl2ide: {error}") from None

    def texts(tag: str) -> list[str]:
        return [element.text for element in root.iter(tag) if element.text]

    if not texts("spec"):
        raise InputError(f"{file} names no specification; put its file name in <spec>")
    methods = [name for name in texts("linearisation_method") if name in _LINEARISATION_METHODS]
    return Project(
        file,
        file.parent / texts("spec")[0].strip(),
        tuple(dict.fromkeys(texts("property"))),
        methods[0] if methods else None,
    )


def read_equivalence_property(text: str, source: str) -> EquivalenceProperty:
    parts = [part.strip() for part in _SEPARATOR.split(text)]
    if len(parts) != 3 or not all(parts):
        raise InputError(
            f"{source} must hold a process expression, the name of an equivalence and another "
            "process expression, with a line ##### between them"
        )
    left, name, right = parts
    if name not in _EQUIVALENCES:
        raise InputError(f"{source}: {unknown('equivalence', name, _EQUIVALENCES)}")
    return EquivalenceProperty(left, _EQUIVALENCES[name], right)


def with_init(specification: str, expression: str) -> str:
    """The specification with this initial process, in place of its own if it has one."""
    code = _COMMENT.sub(lambda comment: " " * len(comment[0]), specification)
    # The line break ends a comment in which the expression may end.
    section = f"init {expression}\n;"
    if (own := _INIT.search(code)) is None:
        return f"{specification}\n{section}"
    return specification[: own.start()] + section + specification[own.end() :]
