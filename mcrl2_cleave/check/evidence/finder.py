"""Finding the evidence for verdicts that are known. Failing to costs no verdict."""

from __future__ import annotations

import logging
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial

from mcrl2_cleave.check.decision import Decision, built_in_solution
from mcrl2_cleave.check.evidence.counterexample import Counterexample, counterexample_in
from mcrl2_cleave.check.evidence.failure import failure_in
from mcrl2_cleave.check.evidence.files import EvidenceFolder
from mcrl2_cleave.check.evidence.guided_search import guide_of
from mcrl2_cleave.check.evidence.lifting import ContradictionError, Guides, Lifting
from mcrl2_cleave.check.evidence.plays import Play, Plays, StatePath, obligations
from mcrl2_cleave.check.evidence.replay import Trace, replay
from mcrl2_cleave.check.evidence.shortening import shortened
from mcrl2_cleave.check.evidence.values import ParameterNames
from mcrl2_cleave.check.models import CheckedModel
from mcrl2_cleave.check.pbessolve import problem_of
from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.engines.toolset.probe import Valuation
from mcrl2_cleave.engines.toolset.solving import ToolsetSolver
from mcrl2_cleave.errors import CleaveError, UnsupportedError
from mcrl2_cleave.formats.lts import LtsFile
from mcrl2_cleave.formats.text.printer import show_multi_action
from mcrl2_cleave.lps.specification import MultiAction
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce.goal import Goal
from mcrl2_cleave.reduce.prepare.model import PreparedModel
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.solve.positions import Position
from mcrl2_cleave.solve.solution import Solution, solve

_log = logging.getLogger(__name__)

_Found = tuple[Counterexample, Trace] | None


class EvidenceFinder:
    def __init__(
        self,
        model: CheckedModel,
        solver: ToolsetSolver | None,
        run: Run,
        folder: EvidenceFolder | None,
    ) -> None:
        self._model, self._solver, self._run, self._folder = model, solver, run, folder
        self._pulse = run.watch.pulse
        self._names = ParameterNames(model.given)

    def add_trace(self, decision: Decision) -> None:
        """Adds to the verdict as it goes, so that what is found stays if a later stage raises."""
        self._run.watch.stage(f"looking for evidence of {decision.plan.name}")
        if (solution := self._solution(decision)) is None:
            return
        grounding = solution.positions.grounding
        self._note_failure(decision, Plays(solution, self._pulse).opening(), solution)
        walks = grounding.formula in obligations(grounding.dependencies, solution.winner)
        if not walks and grounding.formula not in grounding.dependencies.bounded:
            return
        if (reduced := counterexample_in(solution, self._pulse)) is None:
            return
        if (found := self._in_the_original(decision, reduced)) is None:
            return
        original, trace = found
        self._note_failure(decision, original.play, original.solution)
        decision.verdict = replace(
            decision.verdict,
            trace=tuple(map(show_multi_action, trace.labels)),
            loop=trace.loop,
            values=None if trace.states is None else tuple(map(self._names.values, trace.states)),
            processes=self._names.processes if trace.states else {},
        )
        if self._folder is not None:
            model = self._model.given._replace(data=decision.plan.property.data)
            path = self._folder.write_trace(decision.plan.name, trace, model)
            decision.verdict = replace(decision.verdict, evidence=str(path))

    def add_system(self, decision: Decision) -> None:
        """The part of the reduced system that proves the verdict, where there is no trace."""
        plan, given = decision.plan, self._model.given
        if self._folder is None or decision.verdict.trace is not None:
            return
        if plan.property.question.file is None:
            return
        if decision.verdict.solver == "builtin" and (solution := self._solution(decision)):
            steps = solution.game.steps_in(solution.proof(self._pulse))
            lts = Lts(solution.space.lts.states, steps)
            reachable = lts.relabel([[label] for label in range(len(solution.space.labels))])
            space = StateSpace(reachable, solution.space.labels)
        elif decision.reduced and self._solver:
            problem = problem_of(plan, decision.reduced.space, self._model)
            space = self._solver.evidence(problem, self._pulse)
        else:
            return
        path = self._folder.write_system(plan.name, space, given._replace(data=plan.property.data))
        decision.verdict = replace(decision.verdict, evidence=str(path))

    def _solution(self, decision: Decision) -> Solution | None:
        if decision.solution is None and decision.reduced is not None:
            with suppress(UnsupportedError):
                solution = built_in_solution(decision.plan, decision.reduced.space, self._pulse)
                if solution.holds == decision.verdict.holds:
                    decision.solution = solution
        return decision.solution

    def _note_failure(self, decision: Decision, play: Play, solution: Solution) -> None:
        asked = decision.plan.property
        if asked.question.file is not None and not solution.holds:
            failure = failure_in(play, solution, asked.question.file.text, asked.places)
            decision.verdict = replace(decision.verdict, failure=failure)

    def _in_the_original(self, decision: Decision, reduced: Counterexample) -> _Found:
        if (prepared := self._model.prepared_for(decision.plan)) is None:
            assert isinstance(self._model.given, LtsFile)
            return self._in_space(decision, self._model.given.space, None)
        run, process = prepared.run, prepared.knowledge.folded.process
        if run.builtin is not None:
            try:
                return self._on_the_fly(decision, reduced, prepared)
            except UnsupportedError:
                if run.tools is None:
                    raise
        assert run.tools is not None
        sample = run.tools.sample(process, Budget(), self._pulse)
        if sample.whole is None:
            raise CleaveError("lps2lts cannot explore the whole process")
        columns = [sample.column(position, 1) for position in range(len(process.parameters))]
        return self._in_space(
            decision, sample.whole, lambda s: tuple([terms[of[s]] for terms, of in columns])
        )

    def _in_space(
        self, decision: Decision, space: StateSpace, valuation: Callable[[int], Valuation] | None
    ) -> _Found:
        solution = built_in_solution(decision.plan, space, self._pulse)
        if solution.holds != decision.verdict.holds:
            raise ContradictionError
        found = counterexample_in(solution, self._pulse)
        return found and (found, _trace(found.path, space.labels, valuation))

    def _on_the_fly(
        self, decision: Decision, reduced: Counterexample, prepared: PreparedModel
    ) -> _Found:
        form, pulse = prepared.knowledge.folded, self._pulse
        with closing(BuiltinEngine(threads=self._run.threads).begin(form.process)) as exploration:
            exploration.switch(form.sampler.summands)
            winner_from = partial(self._winner_from, decision, reduced.solution, prepared)
            lifting = Lifting(reduced.solution, exploration, winner_from, pulse)
            found = lifting.counterexample(self._guides(decision, reduced, prepared))
            if found is None:
                return None
            if not exploration.complete or found.path.loop is not None:
                found = shortened(found, exploration, pulse)
            trace = _trace(found.path, exploration.labels, exploration.valuation)
        self._run.watch.stage("replaying the trace")
        replay(trace, form.process, self._run.tools, pulse)
        return found, trace

    def _guides(
        self, decision: Decision, reduced: Counterexample, prepared: PreparedModel
    ) -> Guides:
        seen_as = decision.reduced.observer.of_label if decision.reduced else _as_it_is
        yield guide_of(reduced.path, reduced.solution.space.labels, seen_as), reduced.end
        if prepared.knowledge.whole is not None:
            # The whole state space has lost its values, but still has the hidden steps.
            space = prepared.knowledge.whole.space
            if found := self._in_space(decision, space, None):
                yield guide_of(found[0].path, space.labels, _as_it_is), found[0].end

    def _winner_from(
        self,
        decision: Decision,
        solution: Solution,
        prepared: PreparedModel,
        state: Valuation,
        position: Position,
    ) -> int:
        """Every fixed point of a formula is preserved by the equivalence that preserves it."""
        plan, process = decision.plan, prepared.knowledge.folded.process._replace(initial=state)
        if decision.reduced is None:
            plan.allow_for_deadlocks()
        restarted, goal = self._model.prepare(process), Goal(plan.adequacy.equivalence)
        space, _ = self._model.reduce_process(restarted, plan.observer(), goal)
        outcome = solve(solution.positions.grounding, space, self._pulse, start=position)
        if not isinstance(outcome, Solution):
            raise CleaveError(str(outcome.refusal))
        return outcome.winner


def _as_it_is(label: MultiAction) -> MultiAction:
    return label


def _trace(
    path: StatePath, labels: tuple[MultiAction, ...], valuation: Callable[[int], Valuation] | None
) -> Trace:
    states = valuation and tuple(map(valuation, path.states))
    return Trace(tuple([labels[label] for label, _ in path.steps]), path.loop, states)
