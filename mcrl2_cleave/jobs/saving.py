"""Writing a state space: as .lts or .aut, and through ltsconvert as .fsm or .dot."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Literal, get_args

from mcrl2_cleave.engines.toolset.conversion import converting, required
from mcrl2_cleave.engines.toolset.discovery import Toolset
from mcrl2_cleave.errors import InputError, unknown
from mcrl2_cleave.formats.aut import AutWriter, write_aut
from mcrl2_cleave.formats.files import check_outputs, whole_file
from mcrl2_cleave.formats.lts import LtsWriter, write_lts
from mcrl2_cleave.formats.text.printer import show_multi_action
from mcrl2_cleave.jobs.loading import opened
from mcrl2_cleave.jobs.resources import StrPath
from mcrl2_cleave.lps.specification import Action, ActionLabel, DataSpecification, MultiAction
from mcrl2_cleave.lts.pulse import Pulse, no_pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce.compose.product import TransitionWriter
from mcrl2_cleave.split.wired_network import TEXT

Target = StrPath | IO[bytes]
"""A path, whose extension gives the format, or a binary stream."""

Format = Literal["lts", "aut", "fsm", "dot"]
FORMATS: tuple[str, ...] = get_args(Format)

_BARE_ACTION = re.compile(r"(?!tau$)[A-Za-z_][A-Za-z0-9_']*")


class Output:
    """A place for a state space, checked before the work starts."""

    def __init__(
        self,
        target: Target,
        inputs: Sequence[Path | int],
        default: str = "lts",
        format: str | None = None,
        toolset: Toolset | None = None,
        pulse: Pulse = no_pulse,
    ) -> None:
        """The format is the given one, or else that of the extension, or else the default."""
        self._target, self._inputs, self._toolset, self._pulse = target, inputs, toolset, pulse
        self._declarations: Path | None = None
        path = Path(target) if isinstance(target, str | os.PathLike) else None
        if format is not None and format not in FORMATS:
            raise unknown("format", format, FORMATS)
        self.format = format or (path.suffix.lower()[1:] if path else "") or default
        if self.format not in FORMATS:
            raise InputError(
                f"cannot tell the format of {path}; end it in .lts or .aut, or in .fsm or .dot"
            )
        if self.format in ("fsm", "dot"):
            required(toolset, f"writing .{self.format}", "write .lts or .aut")
        if path is not None:
            check_outputs([path], inputs)

    def take_declarations(self, lps: Path) -> None:
        """Have ltsconvert make an .lts of labels that are only text, by this linear process."""
        if self.format == "lts":
            required(self._toolset, "making an .lts of an .aut", "write .aut")
            with opened(lps):
                self._declarations = lps

    @contextmanager
    def _destination(self) -> Iterator[IO[bytes]]:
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
    def _text_stream(self) -> Iterator[IO[bytes]]:
        """Takes an .aut, whatever the format."""
        with self._destination() as stream:
            if self.format == "aut":
                yield stream
                return
            assert self._toolset is not None
            arguments = self._toolset, stream, self.format, self._declarations, self._pulse
            with converting(*arguments) as text:
                yield text

    @contextmanager
    def text_writer(self, labels: Sequence[tuple[str, ...]]) -> Iterator[TransitionWriter]:
        with self._text_stream() as stream:
            yield AutWriter(stream, list(map(TEXT.show, labels)))

    @contextmanager
    def writer(
        self,
        data: DataSpecification,
        declared: Sequence[ActionLabel],
        labels: Sequence[MultiAction],
    ) -> Iterator[TransitionWriter]:
        if self.format == "lts":
            with self._destination() as stream:
                yield LtsWriter(stream, data, declared, labels)
        else:
            with self._text_stream() as stream:
                yield AutWriter(stream, list(map(show_multi_action, labels)))

    def write(
        self,
        space: StateSpace,
        data: DataSpecification,
        declared: Sequence[ActionLabel],
        pulse: Pulse,
    ) -> None:
        if self.format == "lts":
            with self._destination() as stream:
                write_lts(stream, space, data, declared, pulse)
        else:
            with self._text_stream() as stream:
                write_aut(stream, space.lts, list(map(show_multi_action, space.labels)), pulse)

    def check_text(self, labels: Sequence[tuple[str, ...]]) -> None:
        """Refuse labels that are only text, if the format needs the sorts of their arguments."""
        odd = (a for label in labels for a in label if not _BARE_ACTION.fullmatch(a))
        if self.format == "lts" and self._declarations is None and (action := next(odd, None)):
            raise InputError(
                f"an .aut file has no declarations to put in an .lts, and {action[:60]} needs one; "
                "write .aut instead, or give --lps the linear process that it comes from"
            )

    def write_text(self, lts: Lts, labels: Sequence[tuple[str, ...]], pulse: Pulse) -> None:
        """Write a system whose labels have passed `check_text`."""
        if self.format == "lts" and self._declarations is None:
            typed = tuple(tuple(Action(ActionLabel(name)) for name in label) for label in labels)
            declared = list(dict.fromkeys(action.label for label in typed for action in label))
            self.write(StateSpace(lts, typed), DataSpecification(), declared, pulse)
        else:
            with self._text_stream() as stream:
                write_aut(stream, lts, list(map(TEXT.show, labels)), pulse)
