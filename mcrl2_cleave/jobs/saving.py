"""Writing a state space as .lts or .aut."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.aut import AutWriter, write_aut
from mcrl2_cleave.formats.files import check_outputs, whole_file
from mcrl2_cleave.formats.lts import LtsWriter, write_lts
from mcrl2_cleave.formats.text.printer import show_multi_action
from mcrl2_cleave.jobs.resources import StrPath
from mcrl2_cleave.lps.specification import ActionLabel, DataSpecification, MultiAction
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce.compose.exactness import Writer
from mcrl2_cleave.split.wired import TEXT

Target = StrPath | IO[bytes]
"""A path, whose extension gives the format, or a binary stream."""


class Output:
    """A place for a state space, checked before the work starts."""

    def __init__(self, target: Target, inputs: Sequence[Path | int], default: str = ".lts") -> None:
        self._target, self._inputs = target, inputs
        self.format = default
        if isinstance(target, str | os.PathLike):
            self.format = Path(target).suffix.lower() or default
            if self.format not in (".lts", ".aut"):
                raise InputError(
                    f"cannot tell the format of {os.fspath(target)}; end it in .lts or .aut, "
                    "and let ltsconvert make other formats"
                )
            check_outputs([Path(target)], inputs)

    @contextmanager
    def _stream(self) -> Iterator[IO[bytes]]:
        if isinstance(self._target, str | os.PathLike):
            with whole_file(Path(self._target), self._inputs) as stream:
                yield stream
            return
        from shutil import copyfileobj
        from tempfile import TemporaryFile

        # Writers seek, and a reader of the stream must not be handed half a state space.
        with TemporaryFile() as stream:
            yield stream
            stream.seek(0)
            copyfileobj(stream, self._target)
            self._target.flush()

    @contextmanager
    def text_writer(self, labels: Sequence[tuple[str, ...]]) -> Iterator[Writer]:
        with self._stream() as stream:
            yield AutWriter(stream, list(map(TEXT.show, labels)))

    @contextmanager
    def writer(
        self,
        data: DataSpecification,
        declared: Sequence[ActionLabel],
        labels: Sequence[MultiAction],
    ) -> Iterator[Writer]:
        with self._stream() as stream:
            if self.format == ".aut":
                yield AutWriter(stream, list(map(show_multi_action, labels)))
            else:
                yield LtsWriter(stream, data, declared, labels)

    def write(
        self,
        space: StateSpace,
        data: DataSpecification,
        declared: Sequence[ActionLabel],
        pulse: Pulse,
    ) -> None:
        with self._stream() as stream:
            if self.format == ".aut":
                write_aut(stream, space.lts, list(map(show_multi_action, space.labels)), pulse)
            else:
                write_lts(stream, space, data, declared, pulse)
