"""The ways to an answer. Each is drawn at random, and checked against the toolset's."""

import random
import time
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from mcrl2_cleave import (
    Cut,
    LimitError,
    Resources,
    combine_components,
    reduce_process,
    split_process,
)
from mcrl2_cleave.formats.lps import read_lps
from mcrl2_cleave.lps.globals import fix_globals
from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.unfold.unfolding import unfold

from . import oracle

_PROCESSOR_SECONDS = 15
_SECONDS = 200
_MOST_COMPONENT_STATES = 30_000

_CUTS = {"auto": 5, "whole": 1, "given": 5, "leaves": 4, "process": 1, "dependency": 1}
_EQUIVALENCES = {"bisim": 10, "branching-bisim": 4, "dpbranching-bisim": 5, "weak-bisim": 1}

# Under these, a model of a hundred states meets what large ones do: samples that show only a part,
# guesses that are escaped from, groups, and a toolset that checks only some states.
_SHRUNK = {
    "SAMPLE_STATES": [2, 6, 20],
    "COMPONENT_STATES": [2, 8, 40],
    "STATES_PER_SAMPLED": [1, 2],
    "COMBINATIONS": [8, 100],
    "ROUNDS": [2, 5],
    "FIRST_PRODUCT_STATES": [2, 16],
    "REDUCES": [0.9, 1.0],
    "AUTHORITY_SECONDS": [0.001, 0.001, 1.0],
    "PROBED_STATES": [20_000],
}


class Model(NamedTuple):
    lps: Path
    whole: Path
    """Its state space according to lps2lts."""

    def process(self):
        return read_lps(self.lps.read_bytes(), self.lps.name)


def _cut(how, seed, process, **options):
    """The groups are drawn here, so that a route still fits a model that has been shrunk."""
    if how == "whole":
        return Cut(whole=True, **options)
    if how not in ("given", "leaves"):
        return Cut(partition=how, **options)
    if how == "leaves" and (unfolded := unfold(fix_globals(process), no_pulse)):
        process, options = unfolded.process, {}
    rng = random.Random(seed)
    names = [parameter.name for parameter in process.parameters]
    rng.shuffle(names)
    count = min(len(names), rng.choice([2, 2, 3, 4, 8]))
    return Cut(
        parameters=[names[k::count] for k in range(count - 1)],
        shared=names[count:][:1] if rng.random() < 0.2 else [],
        split_summands=rng.random() < 0.15,
        **options,
    )


def _resources(engine, jobs):
    """Processor time tells a run without end from a busy machine; the clock is for the tools."""
    deadline = time.process_time() + _PROCESSOR_SECONDS

    def watch(progress):
        if time.process_time() > deadline:
            raise LimitError(f"no answer yet, at {progress}")

    return Resources(engine=engine, jobs=jobs, timeout=_SECONDS, progress=watch)


def _shrunk(values):
    return mock.patch.multiple(budgets, **values) if values else nullcontext()


def _weighted(rng, weights):
    return rng.choices(list(weights), list(weights.values()))[0]


def _budgets(rng):
    if rng.random() < 0.3:
        return {}
    return {name: rng.choice(values) for name, values in _SHRUNK.items() if rng.random() < 0.8}


class Reduce(NamedTuple):
    engine: str
    how: str
    seed: int
    fallback: bool
    unfold: bool
    equivalence: str
    hidden: tuple[str, ...]
    by_keeping: bool
    final_minimise: bool
    verify: bool
    jobs: int
    budgets: dict

    @classmethod
    def draw(cls, rng):
        how = _weighted(rng, _CUTS)
        equivalence = _weighted(rng, _EQUIVALENCES)
        hides = rng.random() < (0.2 if equivalence == "bisim" else 0.8)
        return cls(
            engine=_weighted(rng, {"builtin": 6, "auto": 3, "mcrl2": 1}),
            how=how,
            seed=rng.randrange(1000),
            fallback=how == "whole" or rng.random() < (0.6 if how == "auto" else 0.2),
            unfold=rng.random() < 0.8,
            equivalence=equivalence,
            hidden=tuple(rng.sample(["a", "h", "showB", "showD", "showN"], 3)) if hides else (),
            by_keeping=rng.random() < 0.3,
            verify=rng.random() < 0.05,
            final_minimise=rng.random() < 0.9,
            jobs=rng.choice([1, 2]),
            budgets=_budgets(rng),
        )

    def check(self, model, folder, tally):
        process, result = model.process(), folder / "reduced.aut"
        names = [label.name for label in process.action_labels]
        hidden, kept = (
            [n for n in names if n in self.hidden],
            [n for n in names if n not in self.hidden],
        )
        with _shrunk(self.budgets):
            report = reduce_process(
                model.lps,
                result,
                cut=_cut(self.how, self.seed, process, unfold=self.unfold),
                resources=_resources(self.engine, self.jobs),
                equivalence=self.equivalence,
                tau=() if self.by_keeping else hidden,
                keep=kept if self.by_keeping else None,
                verify=self.verify,
                final_minimise=self.final_minimise,
                fallback=self.fallback,
            )
        tally[f"reduce: {report.strategy}, --engine {self.engine}"] += 1
        tally["reduce: with groups"] += bool(report.groups)
        tally["reduce: unfolded"] += bool(report.unfolded)
        tally["reduce: spot checked"] += bool(report.checked_states)
        if report.verified is False:
            return "not verified: --verify found a difference"
        # Weakly bisimilar systems have no one least number of transitions.
        minimal = self.final_minimise and self.equivalence != "weak-bisim"
        differs = oracle.difference(result, model.whole, self.equivalence, hidden, minimal)
        return differs or oracle.respelt(result, model.whole)


class Split(NamedTuple):
    engine: str
    how: str
    seed: int
    learning_time: float
    budgets: dict

    @classmethod
    def draw(cls, rng):
        return cls(
            engine=_weighted(rng, {"builtin": 3, "auto": 6, "mcrl2": 1}),
            how=rng.choice(["auto", "given", "given"]),
            seed=rng.randrange(1000),
            learning_time=rng.choice([0.0, 2.0, 2.0]),
            budgets=_budgets(rng),
        )

    def check(self, model, folder, tally):
        with _shrunk(self.budgets):
            report = split_process(
                model.lps,
                folder,
                cut=_cut(self.how, self.seed, model.process()),
                resources=_resources(self.engine, 2),
                learning_time=self.learning_time,
            )
        try:
            composed = self._compose(report, folder)
        except oracle.ToolFailedError as error:
            if not report.warnings:
                return f"no warning, and yet {error}"
            tally["split: stops the toolset, as warned"] += 1
            return None
        if any("spelt differently" in warning for warning in report.warnings) and self._by_text(
            report
        ):
            tally["split: spells labels differently, as warned"] += 1
            return None
        tally["split: composed"] += 1
        return oracle.difference(composed, model.whole)

    def _by_text(self, report):
        return len(report.components) > 2 or self.seed % 2

    def _compose(self, report, folder):
        """By lps2lts on each component and `combine`, or by the toolset on the composition."""
        # After a warning, lps2lts may never end.
        seconds = 1 if report.warnings else _PROCESSOR_SECONDS
        explore = partial(oracle.explore, most=_MOST_COMPONENT_STATES, seconds=seconds)
        if self._by_text(report):
            linear = folder / "composition.lps"
            oracle.tool("mcrl22lps", "-n", report.composition, linear, seconds=seconds)
            return explore(linear)
        spaces = [explore(Path(component.path)) for component in report.components]
        combine_components(*spaces, folder / "combined.aut", prefix=report.prefix)
        return folder / "combined.aut"


def draw_routes(rng):
    return [Reduce.draw(rng), Reduce.draw(rng), (Split if rng.random() < 0.6 else Reduce).draw(rng)]
