"""The toolset's word on the components that the built-in engine explored."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import partial
from typing import NamedTuple

from mcrl2_cleave.engines.background import Background
from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.interface import Budget, Engine, is_defined
from mcrl2_cleave.engines.toolset.engine import ToolsetEngine
from mcrl2_cleave.engines.toolset.exploration import InterruptedToolError
from mcrl2_cleave.errors import ToolError
from mcrl2_cleave.lps.membership import AMONG
from mcrl2_cleave.lps.operators import operator_of
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.specification import LinearProcess, MultiAction
from mcrl2_cleave.lps.traversal import subterms
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.authority.spot_check import (
    Spread,
    UndefinedForToolsetError,
    allowance,
    spread_of,
    spread_of_whole,
)
from mcrl2_cleave.reduce.authority.whole import require_same, seconds_for
from mcrl2_cleave.reduce.bound.learning import Learner
from mcrl2_cleave.reduce.close.batching import batches, member_in, side_by_side
from mcrl2_cleave.reduce.close.exploring import explore_batch
from mcrl2_cleave.reduce.close.interfaces import CrowdedError
from mcrl2_cleave.reduce.compose.exactness import Sink
from mcrl2_cleave.reduce.compose.product import TransitionWriter
from mcrl2_cleave.reduce.prepare.model import PreparedModel
from mcrl2_cleave.reduce.report import ComponentReport, Size

_log = logging.getLogger(__name__)

# Tiny components share a run, in which every state is tested against all that are to be checked.
_MOST_SPREADS = 4

_ComponentSpaces = dict[int, tuple[LinearProcess, StateSpace]]


class CheckedStates(NamedTuple):
    """Of each component, and of the whole, the states whose steps lps2lts found or confirmed."""

    components: dict[int, int]
    repeated: frozenset[int]
    """The components that lps2lts explored in full."""
    whole: int = 0

    def reports(self, learner: Learner, minimised: dict[int, Size]) -> tuple[ComponentReport, ...]:
        return tuple(
            ComponentReport(
                tuple(parameter.name for parameter in learner.cleave.partition[k]),
                explored.lts.states,
                explored.lts.transitions,
                minimised.get(k, Size(1, 0)),
                "mcrl2" if k in self.repeated else learner.engines[k],
                self.components.get(k, 0),
            )
            for k, explored in sorted(learner.interfaces.spaces.items())
        )


class ComponentCheck:
    """Has lps2lts repeat or check the explorations of one cut's components.

    From `start` on it runs in the background, where it touches no learner and no sample.
    """

    def __init__(self, learner: Learner, prepared: PreparedModel) -> None:
        self._learner, self._prepared, self._knowledge = learner, prepared, prepared.knowledge
        self._job: Background[CheckedStates] | None = None
        self._seconds = 0.0

    @contextmanager
    def guarded(self) -> Iterator[None]:
        try:
            yield
        except BaseException:
            self._cancel()
            raise

    def anew(self, eagerly: bool) -> None:
        """For when the interfaces have closed. A guess may yet change them, so that one waits."""
        self._cancel()
        if eagerly and not self._learner.interfaces.ranges.guesses:
            self.start()

    def start(self) -> None:
        """The interfaces must be closed. If the run has since become long, it is done anew."""
        seconds = allowance(self._knowledge.run)
        if self._job is not None and seconds <= 2 * self._seconds:
            return
        self._cancel()
        self._seconds, run, interfaces = seconds, self._knowledge.run, self._learner.interfaces
        pending = {
            k: (interfaces.process(k), interfaces.spaces[k])
            for k, engine in self._learner.engines.items()
            if engine != "mcrl2" and run.checks_builtin
        }
        pending = {k: it for k, it in pending.items() if not self._knowledge.was_repeated(it[0])}
        engines = self._learner.engines.items()
        done = [k for k, e in engines if e == "mcrl2" or (run.checks_builtin and k not in pending)]
        known = CheckedStates({k: interfaces.spaces[k].lts.states for k in done}, frozenset(done))
        # The whole vouches for the unfolding, and for components that lps2lts cannot take alone.
        doubtful = interfaces.ranges.guesses or not all(is_defined(s) for _, s in pending.values())
        wanted = run.checks_builtin and (self._prepared.form.unfolding or doubtful)
        whole = spread_of_whole(self._prepared.form, self._knowledge, seconds) if wanted else None
        self._job = Background(partial(self._check, pending, whole, known))

    def before(
        self, sink: Sink, labels: Sequence[MultiAction]
    ) -> AbstractContextManager[TransitionWriter]:
        """A streamed file is complete as soon as the product is, so the check comes first."""
        self.start()
        self.result()
        return sink(labels)

    def result(self) -> CheckedStates:
        assert self._job is not None
        return self._job.result(self._knowledge.run.watch.pulse)

    def _cancel(self) -> None:
        if self._job is not None:
            self._job.cancel()
        self._job = None

    def _check(
        self, pending: _ComponentSpaces, whole: Spread | None, known: CheckedStates, pulse: Pulse
    ) -> CheckedStates:
        run, seconds = self._knowledge.run, self._seconds
        if run.tools is None or not run.checks_builtin:
            return known
        tools, unfolded = run.tools, self._prepared.form.unfolding is not None
        jobs = [
            (run.engine, tools, {k: pending[k] for k in group}, in_full, seconds)
            for group, in_full in _divided(pending, seconds, run.threads)
        ]
        on_whole = partial(whole.check, tools, seconds) if whole else _nothing
        with Background(on_whole if unfolded else _nothing) as job:
            results = [known, *run.executor.map(_check_batch, jobs, pulse)]
            in_whole = job.result(pulse)
        checked = {k: count for result in results for k, count in result.components.items()}
        if not unfolded and not all(checked.values()):
            in_whole = on_whole(pulse)
        repeated = frozenset[int]().union(*(result.repeated for result in results))
        self._knowledge.record_repeated(pending[k][0] for k in repeated if k in pending)
        return CheckedStates(checked, repeated, in_whole)


def _divided(
    explored: _ComponentSpaces, seconds: float, cores: int
) -> list[tuple[list[int], bool]]:
    """The components for each run of lps2lts, and whether it has the time to explore them."""
    costs = {k: seconds_for(process, space.lts) for k, (process, space) in explored.items()}
    sizes, room = {}, seconds * cores
    for k in sorted(explored, key=lambda k: (costs[k], k)):
        if costs[k] <= min(seconds, room) and _is_repeatable(*explored[k]):
            sizes[k] = explored[k][1].lts
            room -= costs[k]
    rest = {k: space.lts for k, (_, space) in explored.items() if k not in sizes}
    return [
        (group, in_full)
        for some, in_full in ((sizes, True), (rest, False))
        for group in batches({k: explored[k][0] for k in some}, some)
    ]


def _is_repeatable(process: LinearProcess, space: StateSpace) -> bool:
    """One that lps2lts would reject must not spoil the run that it shares with others."""
    if not is_defined(space):
        return False
    shown = (term for label in space.labels for action in label for term in action.arguments)
    return not _has_range(process) or all(map(signature_of(process.data).is_value, shown))


def _has_range(process: LinearProcess) -> bool:
    """lps2lts tests a range by `==`, so a step out of it to an undefined value stops it."""
    conditions = subterms(*(summand.condition for summand in process.summands))
    return any(operator_of(term) == AMONG for term in conditions)


def _nothing(pulse: Pulse) -> int:
    return 0


def _check_batch(
    engine: Engine,
    tools: ToolsetEngine,
    explored: _ComponentSpaces,
    in_full: bool,
    seconds: float,
    pulse: Pulse,
) -> CheckedStates:
    try:
        if in_full:
            with suppress(CrowdedError):
                return _repeat(engine, explored, seconds, pulse)
        processes = {k: process for k, (process, _) in explored.items()}
        return CheckedStates(_spot_check(tools, processes, seconds, pulse), frozenset())
    except InterruptedToolError:
        raise
    except ToolError as error:
        # It may crash on a state that only a component alone can reach.
        _log.debug("%s", error)
        return CheckedStates(dict.fromkeys(explored, 0), frozenset())


def _repeat(
    engine: Engine, explored: _ComponentSpaces, seconds: float, pulse: Pulse
) -> CheckedStates:
    jobs = {
        k: (process, Budget(2 * space.lts.states + budgets.COMPONENT_STATES, None, 2 * seconds))
        for k, (process, space) in explored.items()
    }
    for k, (theirs, _) in explore_batch((engine,), jobs, pulse).items():
        require_same(explored[k][1], theirs, f"component {k + 1}", pulse)
    return CheckedStates(
        {k: space.lts.states for k, (_, space) in explored.items()}, frozenset(explored)
    )


def _spot_check(
    tools: ToolsetEngine, processes: dict[int, LinearProcess], seconds: float, pulse: Pulse
) -> dict[int, int]:
    """Only the steps of a component are kept, so it is explored again for its states."""
    (first, process), *others = processes.items()
    joint = side_by_side(list(processes.values())) if others else process
    exploration = BuiltinEngine(tolerant=True).begin(joint, pulse)
    effort = seconds * min(len(processes), _MOST_SPREADS)
    exploration.advance(Budget(work=round(budgets.COMPONENT_WORK * effort)), pulse, diversify=True)
    spread = spread_of(exploration, effort)
    try:
        confirmed = spread.states[: spread.check(tools, seconds, pulse)]
    except UndefinedForToolsetError:
        if others:
            return {k: _spot_check(tools, {k: p}, seconds, pulse)[k] for k, p in processes.items()}
        if _has_range(process):
            return {first: 0}
        raise
    if not others:
        return {first: len(confirmed)}
    counts = Counter(member_in(valuation) for valuation, _ in confirmed)
    return {k: counts[position] for position, k in enumerate(processes)}
