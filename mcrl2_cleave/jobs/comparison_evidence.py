"""Explaining a difference in the models' own actions, and having `check` confirm it."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

from mcrl2_cleave.check.properties import Question
from mcrl2_cleave.check.report import Verdict
from mcrl2_cleave.compare.alphabet import label_text
from mcrl2_cleave.compare.difference import Difference, find_difference
from mcrl2_cleave.compare.formulas import Distinction, negated
from mcrl2_cleave.compare.relations import BehaviouralRelation
from mcrl2_cleave.compare.report import Explanation
from mcrl2_cleave.compare.spelling import formula_text
from mcrl2_cleave.engines.toolset.runner import scratch_folder
from mcrl2_cleave.errors import CleaveError, InputError
from mcrl2_cleave.formats.aut import actions_of, in_label_order
from mcrl2_cleave.formats.files import check_outputs, whole_files
from mcrl2_cleave.formats.lts import write_lts
from mcrl2_cleave.formats.text.syntax import SourceText
from mcrl2_cleave.jobs.check_dispatch import CheckRequest, answer
from mcrl2_cleave.jobs.distinguishing_mcf import HiddenModel, formula_file
from mcrl2_cleave.jobs.models import GivenModel, with_bare_actions
from mcrl2_cleave.jobs.resources import JobSetup, Resources
from mcrl2_cleave.jobs.sides import ReducedSides, Side
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce.cut import Cut
from mcrl2_cleave.reduce.prepare.observer import renumbered

_log = logging.getLogger(__name__)

# The verdict is known by then, so each stage gets this long, or a multiple of what that took.
_SECONDS_AT_LEAST, _TIMES_THE_VERDICT = 30.0, 3
_BOTH, _LEFT, _RIGHT, _TRACE = _SUFFIXES = (".mcf", ".left.mcf", ".right.mcf", ".trc")
_HEADING = "% From a comparison by mcrl2-cleave:"


class EvidenceFiles(NamedTuple):
    """The files that may explain one comparison."""

    folder: Path
    stem: str

    def path(self, suffix: str) -> Path:
        return self.folder / (self.stem + suffix)

    def prepare(self, inputs: Sequence[Path | int]) -> None:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {self.folder}: {error.strerror}") from None
        check_outputs(list(map(self.path, _SUFFIXES)), inputs)

    def remove(self) -> None:
        """What an earlier run wrote would pass for evidence of this one."""
        self.path(_TRACE).unlink(missing_ok=True)
        for path in map(self.path, (_BOTH, _LEFT, _RIGHT)):
            # A formula of that name may just as well be the user's own.
            if path.is_file() and path.read_bytes().startswith(_HEADING.encode()):
                path.unlink()

    def write(self, contents: dict[str, bytes]) -> tuple[str, ...]:
        paths = list(map(self.path, contents))
        with whole_files(paths) as streams:
            for stream, data in zip(streams, contents.values(), strict=True):
                stream.write(data)
        return tuple(map(str, paths))


class _CheckedFormula(NamedTuple):
    trace: tuple[str, ...] | None
    trace_file: bytes | None


class Explainer:
    """A failure here is a warning, and costs no verdict."""

    def __init__(
        self,
        sides: tuple[Side, Side],
        hidden: frozenset[str],
        reduced: ReducedSides,
        cut: Cut,
        resources: Resources,
        setup: JobSetup,
    ) -> None:
        self._reduced, self._cut, self._resources, self._setup = reduced, cut, resources, setup
        self._sides = [
            HiddenModel(side.model, hidden, reduced.labels, lts.label_counts())
            for side, lts in zip(sides, (reduced.left, reduced.right), strict=True)
        ]
        self._labels = list(map(label_text, reduced.labels))

    def explain(
        self, relation: BehaviouralRelation, verdict_seconds: float, files: EvidenceFiles | None
    ) -> Explanation | None:
        time_limit = max(_SECONDS_AT_LEAST, _TIMES_THE_VERDICT * verdict_seconds)
        watch = self._setup.run.watch
        difference = explanation = None
        with self._trying("explaining the difference", time_limit):
            watch.stage("looking for the difference")
            left, right, _ = self._reduced
            difference = find_difference(left, right, relation, watch.pulse)
            if difference is None:
                raise CleaveError("there is none by the definition, though ltscompare sees one")
            explanation = self._in_visible_actions(difference)
        if difference is None or explanation is None:
            return None
        contents: dict[str, bytes] = {}
        with self._trying("confirming the formula", time_limit):
            shared = self._fits_both(difference.formula)
            contents = self._formula_files(difference, shared)
            trace, trace_file = self._confirm(difference, shared)
            explanation = replace(explanation, confirmed=True)
            if trace is not None:
                explanation = replace(explanation, trace=trace)
            if trace_file is not None:
                contents[_TRACE] = trace_file
        if files is None:
            return explanation
        if explanation.trace is not None and _TRACE not in contents:
            contents[_TRACE] = _trace_file(explanation.trace)
        return replace(explanation, evidence=files.write(contents))

    @contextmanager
    def _trying(self, what: str, time_limit: float) -> Iterator[None]:
        try:
            with self._setup.run.watch.within(time_limit):
                yield
        except CleaveError as error:
            _log.warning("gave up %s: %s", what, error)
        except RecursionError:
            _log.warning("gave up %s: the formula nests too deeply", what)
        except MemoryError:
            _log.warning("gave up %s: out of memory", what)

    def _in_visible_actions(self, difference: Difference) -> Explanation:
        labels, trace = self._labels, difference.trace
        return Explanation(
            side=difference.side,
            reason=difference.in_words(labels),
            formula=formula_text(difference.formula, labels.__getitem__),
            trace=None if trace is None else tuple(labels[number] for number in trace.labels),
        )

    def _fits_both(self, formula: Distinction) -> bool:
        """It does not if it needs a sort or a value that one side does not know."""
        text = formula_file(formula, self._sides)
        return all(side.lacks_declarations or side.can_read(text) for side in self._sides)

    def _formula_files(self, difference: Difference, shared: bool) -> dict[str, bytes]:
        left, right = self._sides
        readers = {_BOTH: [left, right]} if shared else {_LEFT: [left], _RIGHT: [right]}
        comment = f"{_HEADING} it is true on the {difference.side} side only.\n"
        texts = {key: formula_file(difference.formula, sides) for key, sides in readers.items()}
        return {key: (comment + t).encode(errors="surrogateescape") for key, t in texts.items()}

    def _confirm(self, difference: Difference, shared: bool) -> _CheckedFormula:
        """Raises unless the formula is true on its side and false on the other.

        A trace of the original model comes from `check`, as the counterexample to the negation.
        """
        having, lacking = self._sides if difference.side == "left" else self._sides[::-1]
        formula = difference.formula
        self._expect(True, negated(formula), lacking, shared)
        if difference.trace is None:
            self._expect(True, formula, having, shared)
            return _CheckedFormula(None, None)
        return self._expect(False, negated(formula), having, shared)

    def _expect(
        self, holds: bool, formula: Distinction, side: HiddenModel, shared: bool
    ) -> _CheckedFormula:
        actions = None
        if side.lacks_declarations:
            (side, actions), shared = side.with_identifiers(), False
        text = formula_file(formula, self._sides if shared else [side])
        with scratch_folder() as folder:
            verdict = self._check(side.model, text, None if holds else folder)
            if verdict.holds is not holds:
                raise CleaveError(
                    verdict.error or "check contradicts it; please report this with both models"
                )
            if verdict.trace is None:
                return _CheckedFormula(None, None)
            if actions is not None:
                steps = (map(actions.__getitem__, actions_of(step)) for step in verdict.trace)
                return _CheckedFormula(
                    tuple(label_text(in_label_order(step)) for step in steps), None
                )
            file = Path(verdict.evidence or "")
            return _CheckedFormula(
                verdict.trace, file.read_bytes() if file.suffix == _TRACE else None
            )

    def _check(self, model: GivenModel, text: str, folder: Path | None) -> Verdict:
        verdicts: list[Verdict] = []
        question = Question("difference", file=SourceText("the formula", text), warns=False)
        case = CheckRequest(model, self._cut, self._resources, folder)
        answer(case, [question], self._setup, verdicts.append)
        return verdicts[0]


def _trace_file(trace: Sequence[str]) -> bytes:
    """As ltscompare writes one where it has no declarations: each action is a name."""
    numbers, labels = renumbered(map(actions_of, trace))
    path = Lts(len(trace) + 1, [(state, label, state + 1) for state, label in enumerate(numbers)])
    file, stream = with_bare_actions(path, labels), BytesIO()
    write_lts(stream, file.space, file.data, file.action_labels)
    return stream.getvalue()
