"""The toolset's word on the components that the built-in engine explored."""

from __future__ import annotations

import logging
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from mcrl2_cleave.engines.background import Background
from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.interface import UNDEFINED, Budget, Engine
from mcrl2_cleave.engines.toolset.engine import ToolsetEngine
from mcrl2_cleave.engines.toolset.exploration import InterruptedToolError
from mcrl2_cleave.errors import ToolError
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.authority.spread import Spread, allowance, spread_of, spread_of_whole
from mcrl2_cleave.reduce.authority.whole import require_same, seconds_for
from mcrl2_cleave.reduce.bound.learning import Learner
from mcrl2_cleave.reduce.close.batching import batches
from mcrl2_cleave.reduce.close.exploring import explore_batch
from mcrl2_cleave.reduce.close.interfaces import CrowdedError
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.subject import Subject

_log = logging.getLogger(__name__)

_Explored = dict[int, tuple[LinearProcess, StateSpace]]


class Verdict(NamedTuple):
    """Of each component, and of the whole, the states whose steps lps2lts found or confirmed."""

    components: dict[int, int]
    repeated: frozenset[int]
    """The components that lps2lts explored in full."""
    whole: int = 0


def check_components(learner: Learner, subject: Subject) -> Background[Verdict]:
    """It goes on in the background, and touches neither the learner nor the sample there."""
    run, interfaces = subject.model.run, learner.interfaces
    native = frozenset(k for k, engine in learner.engines.items() if engine == "mcrl2")
    verdict = Verdict({k: interfaces.spaces[k].lts.states for k in native}, native)
    if not run.checks_builtin:
        return Background(lambda pulse: verdict)
    seconds = allowance(run)
    explored = {
        k: (interfaces.process(k), s) for k, s in interfaces.spaces.items() if k not in native
    }
    # The whole vouches for the unfolding, and for components that lps2lts cannot take alone.
    doubtful = (
        subject.form.unfolding
        or interfaces.ranges.groups
        or not all(map(_is_defined, explored.values()))
    )
    whole = (
        spread_of_whole(subject.form, subject.model.folded.process, seconds) if doubtful else None
    )
    return Background(
        partial(_check, explored, whole, subject.form.unfolding is not None, verdict, run, seconds)
    )


def _is_defined(component: tuple[LinearProcess, StateSpace]) -> bool:
    return not any(UNDEFINED in label for label in component[1].labels)


def _check(
    explored: _Explored,
    whole: Spread | None,
    unfolded: bool,
    known: Verdict,
    run: Run,
    seconds: float,
    pulse: Pulse,
) -> Verdict:
    assert run.tools is not None
    costs = {k: seconds_for(process, space.lts) for k, (process, space) in explored.items()}
    small, room = [], seconds * run.threads
    for k in sorted(explored, key=costs.__getitem__):
        if costs[k] <= min(seconds, room) and _is_defined(explored[k]):
            small.append(k)
            room -= costs[k]
    sizes = {k: explored[k][1].lts for k in small}
    groups = [(group, True) for group in batches({k: explored[k][0] for k in small}, sizes)]
    groups += [([k], False) for k in explored if k not in sizes]
    jobs = [
        (run.engine, run.tools, {k: explored[k] for k in group}, in_full, seconds)
        for group, in_full in groups
    ]
    with Background(
        partial(whole.check, run.tools, seconds) if whole and unfolded else _nothing
    ) as job:
        verdicts = [known, *run.executor.map(_check_batch, jobs, pulse)]
        in_whole = job.result(pulse)
    checked = {k: count for verdict in verdicts for k, count in verdict.components.items()}
    if whole and not unfolded and not all(checked.values()):
        in_whole = whole.check(run.tools, seconds, pulse)
    return Verdict(checked, frozenset().union(*(v.repeated for v in verdicts)), in_whole)


def _nothing(pulse: Pulse) -> int:
    return 0


def _check_batch(
    engine: Engine,
    tools: ToolsetEngine,
    explored: _Explored,
    in_full: bool,
    seconds: float,
    pulse: Pulse,
) -> Verdict:
    try:
        if in_full:
            with suppress(CrowdedError):
                return _repeat(engine, explored, seconds, pulse)
        counts = {k: _spot_check(tools, p, seconds, pulse) for k, (p, _) in explored.items()}
        return Verdict(counts, frozenset())
    except InterruptedToolError:
        raise
    except ToolError as error:
        # It may crash on a state that only a component alone can reach.
        _log.debug("%s", error)
        return Verdict(dict.fromkeys(explored, 0), frozenset())


def _repeat(engine: Engine, explored: _Explored, seconds: float, pulse: Pulse) -> Verdict:
    jobs = {
        k: (process, Budget(2 * space.lts.states + budgets.COMPONENT_STATES, None, 2 * seconds))
        for k, (process, space) in explored.items()
    }
    for k, (theirs, _) in explore_batch((engine,), jobs, pulse).items():
        require_same(explored[k][1], theirs, f"component {k + 1}", pulse)
    return Verdict({k: space.lts.states for k, (_, space) in explored.items()}, frozenset(explored))


def _spot_check(tools: ToolsetEngine, process: LinearProcess, seconds: float, pulse: Pulse) -> int:
    """Only the steps of a component are kept, so it is roamed again for its states."""
    exploration = BuiltinEngine(tolerant=True).begin(process, pulse)
    exploration.advance(Budget(work=round(budgets.COMPONENT_WORK * seconds)), pulse, roam=True)
    return spread_of(exploration, seconds).check(tools, seconds, pulse)
