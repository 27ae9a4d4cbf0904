"""From a partition to components whose composition is exact, and what may go wrong with them."""

from __future__ import annotations

import logging
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import NamedTuple

from mcrl2_cleave.cleave.copies import Layout
from mcrl2_cleave.cleave.decomposition import Bounds, Decomposition, decompose
from mcrl2_cleave.cleave.domains import Proven, proven_domains
from mcrl2_cleave.cleave.ranges import Ranges
from mcrl2_cleave.cleave.separation import Cleave, Partition
from mcrl2_cleave.engines.interface import Engine
from mcrl2_cleave.errors import NoCutError, UndefinedConditionError, UnsupportedError
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.settling import repeat_on_toolset
from mcrl2_cleave.reduce.subject import Subject
from mcrl2_cleave.reduce.watch import OutOfTimeError
from mcrl2_cleave.split import risks
from mcrl2_cleave.split.bounds import Learned, learned_by, settled, unbounded_parameters
from mcrl2_cleave.split.risks import Risk

_log = logging.getLogger(__name__)

# Where the bounds need no learning, exploring only decides on a warning, which is not worth a wait.
_SECONDS_FOR_A_GLANCE = 1.0
_NOT_LEARNED = (NoCutError, OutOfTimeError, UndefinedConditionError, UnsupportedError)


class Plan(NamedTuple):
    partition: Partition
    """As it was asked for. The cleave's also holds the copies that exactness took."""
    made: Cleave
    decomposition: Decomposition
    risks: list[Risk]


class Planner:
    """Plans cuts of one process, all within one learning time."""

    def __init__(
        self,
        subject: Subject,
        run: Run,
        plain: Engine | None,
        *,
        prefix: str,
        left_summands: Collection[int],
        seconds: float,
    ) -> None:
        """`plain` is lps2lts with its default limits, unless the run does without the toolset."""
        self._subject, self._run, self._plain, self._prefix = subject, run, plain, prefix
        self._origins = subject.normalised.origins
        self._left = [i for i, origin in enumerate(self._origins) if origin in left_summands]
        self._deadline = run.watch.seconds + seconds

    @property
    def seconds_left(self) -> float:
        return self._deadline - self._run.watch.seconds

    @cached_property
    def is_small(self) -> bool:
        """Whether the first sample covers the whole state space."""
        try:
            return self._subject.sample().complete
        except (UndefinedConditionError, UnsupportedError):
            return False

    def plan(self, partition: Partition, seconds: float) -> Plan:
        """Raises `NoCutError` if no exact composition is known within these seconds."""
        deadline = self._run.watch.seconds + min(seconds, self.seconds_left)
        layout, process = Layout(partition, self._left), self._subject.process
        failure: Risk | None = None
        while True:
            made = layout.cleave(process, self._run.watch.pulse)
            proven = proven_domains(made)
            if failure is None and self._needs_learning(made, proven):
                try:
                    learned = self._learn(made, deadline)
                except _NOT_LEARNED as error:
                    failure = _not_learned(error)
                else:
                    is_free = signature_of(process.data).is_free
                    inexact = [c for c in learned.unmatched if not is_free(c.sent.sort)]
                    if not inexact:
                        return self._from_learning(partition, made, learned, deadline)
                    layout = layout.without(inexact, process)
                    continue
            if not proven.inexact:
                return self._from_proof(partition, made, proven, failure, deadline)
            layout = layout.without(proven.inexact, process)

    def _needs_learning(self, made: Cleave, proven: Proven) -> bool:
        if proven.endless or proven.inexact:
            return True
        # Whoever lists the parameters of a large process gets an answer at once, if there is one.
        hurried = self._subject.cut.parameters
        return bool(unbounded_parameters(made)) and not (hurried and not self.is_small)

    def _learn(self, made: Cleave, deadline: float) -> Learned:
        subject, run = self._subject, self._run
        learned = None
        try:
            with run.watch.within(deadline - run.watch.seconds):
                learner = settled(made, subject, run)
                learned = learned_by(learner, subject, run)
                if run.confirming is not None and not learned.doubtful:
                    repeat_on_toolset(learner, subject, run)
                    learned = learned_by(learner, subject, run)
        except OutOfTimeError:
            if learned is None:
                raise
            _log.debug("there was no time to repeat on lps2lts what the built-in engine found")
        return learned

    def _from_learning(
        self, partition: Partition, made: Cleave, learned: Learned, deadline: float
    ) -> Plan:
        decomposition = decompose(made, learned.bounds, self._prefix)
        found = [risks.undefined_condition(made, *p, self._origins) for p in learned.doubtful]
        found += [risks.undefined_value(crossing, self._origins) for crossing in learned.unmatched]
        # What lps2lts has explored already has the same conditions as what is written.
        native = None if self._plain is None else self._plain.name
        unproven = [
            k
            for k, written in enumerate(decomposition.components)
            if learned.engines.get(k) != native or risks.has_open_quantifier(written)
        ]
        if not learned.doubtful:
            found += self._trials(decomposition, unproven, deadline)
        return Plan(partition, made, decomposition, found)

    def _from_proof(
        self,
        partition: Partition,
        made: Cleave,
        proven: Proven,
        failure: Risk | None,
        deadline: float,
    ) -> Plan:
        bounds = Bounds(proven.domains, proven.codes, Ranges(), self._subject.invariant)
        decomposition = decompose(made, bounds, self._prefix)
        unproven = [
            k
            for k, written in enumerate(decomposition.components)
            if not risks.is_plainly_explorable(made, k)
            or risks.has_open_quantifier(written)
            or self._subject.cut.invariant is not None
        ]
        if failure is not None:
            found = [failure, *(risks.endless_sum(c, self._origins) for c in proven.endless)]
        elif not (found := list(risks.growth(made, self._origins))):
            glance = min(deadline, self._run.watch.seconds + _SECONDS_FOR_A_GLANCE)
            found = self._trials(decomposition, unproven, glance)
        return Plan(partition, made, decomposition, found)

    def _trials(
        self, decomposition: Decomposition, components: Iterable[int], deadline: float
    ) -> list[Risk]:
        run, found = self._run, []
        for k in components:
            run.watch.stage(f"trying component {k + 1} as it is written")
            seconds = deadline - run.watch.seconds
            if risk := risks.trial(decomposition.components[k], k, self._plain, run, seconds):
                found.append(risk)
        return found


def _not_learned(error: Exception) -> Risk:
    # The engines' own words would show the terms that we made, and blame the model for them.
    _log.debug("learning failed: %s", error)
    late = isinstance(error, OutOfTimeError)
    return Risk(
        f"the components' bounds were not learned ({error if late else 'one has no end alone'}), "
        "so lps2lts may not finish or may stop on them; "
        f"{'raise --learning-time' if late else 'choose another cut'}, give an --invariant, "
        "or use reduce",
        late=late,
    )
