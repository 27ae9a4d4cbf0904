"""From a partition to components whose composition is exact, and what may go wrong with them."""

from __future__ import annotations

import logging
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from mcrl2_cleave.cleave.copies import CleaveSettings
from mcrl2_cleave.cleave.decomposition import ComponentBounds, Decomposition, decompose
from mcrl2_cleave.cleave.domains import ProvenDomains, proven_domains
from mcrl2_cleave.cleave.ranges import Ranges
from mcrl2_cleave.cleave.separation import Cleave, Partition
from mcrl2_cleave.cleave.wiring import free_prefix
from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.errors import NoCutError, UndefinedConditionError, UnsupportedError
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.reduce.prepare.model import PreparedModel
from mcrl2_cleave.reduce.watch import OutOfTimeError
from mcrl2_cleave.split import risks
from mcrl2_cleave.split.bounds import LearnedBounds, learned_by, settled, unbounded_parameters
from mcrl2_cleave.split.closed_interfaces import repeat_on_toolset
from mcrl2_cleave.split.risks import Risk

_log = logging.getLogger(__name__)

# Where the bounds need no learning, exploring only decides on a warning, which is not worth a wait.
_SECONDS_FOR_A_WARNING = 1.0
_NOT_LEARNED = (NoCutError, OutOfTimeError, UndefinedConditionError, UnsupportedError)


class SplitOptions(NamedTuple):
    prefix: str
    left_summands: Collection[int]
    seconds: float
    """For learning, in all."""


class SplitPlan(NamedTuple):
    prepared: PreparedModel
    partition: Partition
    """As it was asked for. The cleave's also holds the copies that exactness took."""
    made: Cleave
    decomposition: Decomposition
    risks: list[Risk]


class SplitPlanner:
    """Plans cuts of one process, all within one learning time."""

    def __init__(self, prepared: PreparedModel, options: SplitOptions) -> None:
        self.prepared, self._run = prepared, (run := prepared.run)
        self._prefix = free_prefix(prepared.process, options.prefix)
        self._plain = run.tools and replace(run.tools, rewriter=None, qlimit=risks.PLAIN_QLIMIT)
        self._origins = prepared.normalised.origins
        self._left = [
            i for i, origin in enumerate(self._origins) if origin in options.left_summands
        ]
        self._deadline = run.watch.seconds + options.seconds

    @property
    def seconds_left(self) -> float:
        return self._deadline - self._run.watch.seconds

    @cached_property
    def is_small(self) -> bool:
        """Whether the first sample covers the whole state space."""
        try:
            return self.prepared.sample().complete
        except (UndefinedConditionError, UnsupportedError):
            return False

    def plan(self, partition: Partition) -> SplitPlan:
        """Raises `NoCutError` if no exact composition is known within the time that is left."""
        layout, process = CleaveSettings(partition, self._left), self.prepared.process
        failure: Risk | None = None
        while True:
            made = layout.cleave(process, self._run.watch.pulse)
            proven = proven_domains(made)
            if failure is None and self._needs_learning(made, proven):
                try:
                    learned = self._learn(made)
                except _NOT_LEARNED as error:
                    failure = _not_learned(error)
                else:
                    if not learned.inexact:
                        return self._from_learning(partition, made, learned)
                    layout = layout.without(learned.inexact, process)
                    continue
            if not proven.inexact:
                return self._from_proof(partition, made, proven, failure)
            layout = layout.without(proven.inexact, process)

    def _needs_learning(self, made: Cleave, proven: ProvenDomains) -> bool:
        if proven.endless or proven.inexact:
            return True
        # Whoever lists the parameters of a large process gets an answer at once, if there is one.
        listed = self.prepared.cut.parameters
        return bool(unbounded_parameters(made)) and not (listed and not self.is_small)

    def _learn(self, made: Cleave) -> LearnedBounds:
        prepared, run = self.prepared, self._run
        learned = None
        try:
            with run.watch.within(self.seconds_left):
                learner = settled(made, prepared, run)
                learned = learned_by(learner, prepared, run)
                if run.confirming is not None and not learned.doubtful and not learned.inexact:
                    repeat_on_toolset(learner, run)
                    learned = learned_by(learner, prepared, run)
        except OutOfTimeError:
            if learned is None:
                raise
            _log.debug("there was no time to repeat on lps2lts what the built-in engine found")
        return learned

    def _from_learning(
        self, partition: Partition, made: Cleave, learned: LearnedBounds
    ) -> SplitPlan:
        decomposition = decompose(made, learned.bounds, self._prefix)
        found = [risks.undefined_condition(made, *p, self._origins) for p in learned.doubtful]
        found += [risks.undefined_value(crossing, self._origins) for crossing in learned.undefined]
        for k, written in enumerate(() if learned.doubtful else decomposition.components):
            # What lps2lts has explored already has the same conditions as what is written.
            explored = self._plain is not None and learned.engines.get(k) == self._plain.name
            if not explored or risks.has_open_quantifier(written):
                found += self._trial_of_finite(written, k)
        return SplitPlan(self.prepared, partition, made, decomposition, found)

    def _trial_of_finite(self, written: LinearProcess, component: int) -> list[Risk]:
        """If lps2lts is merely slow on it, the built-in engine can tell whether it would stop."""
        run, plain = self._run, self._plain
        if plain is not None:
            found = risks.trial(written, component, run.engine, plain, run, self.seconds_left)
            if not (found and found[0].late) or risks.has_open_sum(written):
                return found
        return risks.trial(written, component, BuiltinEngine(), None, run, None)

    def _from_proof(
        self, partition: Partition, made: Cleave, proven: ProvenDomains, failure: Risk | None
    ) -> SplitPlan:
        prepared, run = self.prepared, self._run
        bounds = ComponentBounds(proven.domains, proven.codes, Ranges(), prepared.invariant)
        decomposition = decompose(made, bounds, self._prefix)
        if failure is not None:
            found = [failure, *(risks.endless_sum(c, self._origins) for c in proven.endless)]
        else:
            found = list(risks.growth(made, self._origins))
        for k, written in enumerate(() if found else decomposition.components):
            doubt = prepared.cut.invariant is not None or risks.has_open_quantifier(written)
            if doubt or not risks.is_plainly_explorable(made, k):
                seconds = min(self.seconds_left, _SECONDS_FOR_A_WARNING)
                found += risks.trial(written, k, run.engine, self._plain, run, seconds)
        return SplitPlan(self.prepared, partition, made, decomposition, found)


def _not_learned(error: Exception) -> Risk:
    # The engines' own words would show the terms that we made, and blame the model for them.
    _log.debug("learning failed: %s", error)
    late = isinstance(error, OutOfTimeError)
    return Risk(
        f"the components' bounds were not learned ({error if late else 'one has no end alone'}), "
        "so lps2lts may not finish or may stop on them; "
        f"{'raise --learning-time' if late else 'choose another cut'}, give an --invariant, "
        "or use reduce"
    )
