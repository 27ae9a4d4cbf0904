"""The folder that `--evidence` names."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from mcrl2_cleave.check.evidence.replay import Trace
from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.files import check_outputs, whole_file
from mcrl2_cleave.formats.lts import LtsFile, LtsWriter, declared_actions, write_lts
from mcrl2_cleave.lps.specification import ActionLabel, LinearProcess
from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce.prepare.observer import renumbered

# An .lts of that name may just as well be the user's own, so ours declare this action.
_MARK = ActionLabel("mcrl2_cleave_evidence")


class EvidenceFolder(NamedTuple):
    path: Path

    def prepare(self, names: Iterable[str], inputs: Sequence[Path | int]) -> None:
        try:
            self.path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {self.path}: {error.strerror}") from None
        check_outputs([file for name in names for file in self._files(name)], inputs)

    def write_trace(self, name: str, trace: Trace, model: LinearProcess | LtsFile) -> Path:
        """A trace file of mCRL2 is an .lts that is one path, so a cycle is in it once."""
        numbers, labels = renumbered(trace.labels)
        lts = Lts(len(numbers) + 1, [(at, label, at + 1) for at, label in enumerate(numbers)])
        parameters = () if trace.states is None else model.parameters
        with whole_file(path := self._files(name)[0]) as stream:
            writer = LtsWriter(stream, model.data, model.action_labels, labels, parameters)
            writer.add_all(lts, no_pulse)
            writer.label_states(trace.states or ())
            writer.finish(lts.states)
        return path

    def write_system(self, name: str, space: StateSpace, model: LinearProcess | LtsFile) -> Path:
        with whole_file(path := self._files(name)[1]) as stream:
            write_lts(stream, space, model.data, (*model.action_labels, _MARK))
        return path

    def remove_stale(self, name: str, current: str | None) -> None:
        """What an earlier run wrote for a property would pass for evidence of this one."""
        trace, system = self._files(name)
        if str(trace) != current:
            trace.unlink(missing_ok=True)
        if str(system) != current and _is_ours(system):
            system.unlink()

    def _files(self, name: str) -> tuple[Path, Path]:
        return self.path / f"{file_stem(name)}.trc", self.path / f"{file_stem(name)}.lts"


def file_stem(name: str) -> str:
    """A property's name without what some file system would refuse."""
    return re.sub(r'[\x00-\x1f<>:"/\\|?*]', "-", name)


def _is_ours(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            return _MARK in declared_actions(stream, str(path))
    except (OSError, InputError):
        return False
