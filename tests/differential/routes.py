"""The ways to an answer. Each is drawn at random, and checked against the toolset's."""

import io
import random
import re
import time
from contextlib import nullcontext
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
from mcrl2_cleave.cleave.wiring import Channel, Wiring
from mcrl2_cleave.formats.aut import actions_of, read_aut, write_aut
from mcrl2_cleave.formats.lps import read_lps
from mcrl2_cleave.lps.globals import fix_globals
from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.split.wired_network import TEXT, Operand, wired_network
from mcrl2_cleave.unfold.unfolding import unfold

from . import oracle

_PROCESSOR_SECONDS = 15
_SECONDS = 200
_MOST_COMPONENT_STATES = 30_000

_SYNC = re.compile(r"sync(\d+)_(\d+)(_\d+)?")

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


def _cut(how, seed, process, counts=(2, 2, 3, 4, 8), proved=False, **options):
    """The groups are drawn here, so that a route still fits a model that has been shrunk."""
    if how == "whole":
        return Cut(whole=True, **options)
    if how not in ("given", "leaves"):
        return Cut(partition=how, **options)
    unfolded = how == "leaves" and unfold(fix_globals(process), no_pulse)
    if unfolded and (unfolded.proved or not proved):
        process, options = unfolded.process, {}
    rng = random.Random(seed)
    names = [parameter.name for parameter in process.parameters]
    rng.shuffle(names)
    count = min(len(names), rng.choice(counts))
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
    counts: tuple[int, ...] = (2, 2, 3, 4, 8)
    """The numbers of components to draw from."""

    @classmethod
    def draw(cls, rng):
        return cls(
            engine=_weighted(rng, {"builtin": 3, "auto": 6, "mcrl2": 1}),
            how=rng.choice(["auto", "given", "given"]),
            seed=rng.randrange(1000),
            learning_time=rng.choice([0.0, 2.0, 2.0]),
            budgets=_budgets(rng),
        )

    @classmethod
    def draw_for_linear(cls, rng):
        return cls(
            engine=_weighted(rng, {"builtin": 12, "auto": 7, "mcrl2": 1}),
            how=_weighted(rng, {"given": 3, "leaves": 6, "auto": 1}),
            seed=rng.randrange(1000),
            learning_time=rng.choice([0.0, 1.0, 1.0, 1.0]),
            budgets={},
            counts=(2, 2, 3, 4),
        )

    def check(self, model, folder, tally):
        with _shrunk(self.budgets):
            report = split_process(
                model.lps,
                folder,
                cut=_cut(self.how, self.seed, model.process(), self.counts, proved=True),
                resources=_resources(self.engine, 2),
                learning_time=self.learning_time,
                components=None if self.how != "auto" else self._count(model),
            )
        written = {parameter.name for parameter in model.process().parameters}
        tally["split: unfolded"] += set(report.parameters) != written
        tally[f"split: in {len(report.components)} components"] += 1
        tally["split: not compared by itself"] += not all(v.states for v in report.validations)
        # The text is always tried, and the components if it cannot tell and in a third of the rest.
        ways = [_by_text, _by_components]
        if any("spelt differently" in warning for warning in report.warnings):
            ways.remove(_by_text)
        compared = False
        for way in ways:
            if compared and self.seed % 3:
                break
            try:
                composed = way(report, folder)
            except oracle.ToolFailedError as error:
                if not report.warnings:
                    return f"no warning, and yet {error}"
                continue
            compared = True
            if difference := oracle.difference(composed, model.whole):
                return f"{difference}, {way.__name__.strip('_').replace('_', ' ')}"
        outcome = "compared" if compared else "stops the toolset"
        tally[f"split: {outcome}{', with a warning' * bool(report.warnings)}"] += 1
        return None

    def _count(self, model):
        return min(len(model.process().parameters), self.counts[self.seed % 3])


def _seconds(report):
    """After a warning, lps2lts may never end."""
    return 1 if report.warnings else 5


def _by_text(report, folder):
    linear, seconds = folder / "composition.lps", _seconds(report)
    oracle.tool("mcrl22lps", report.composition, linear, seconds=seconds)
    return oracle.explore(linear, _MOST_COMPONENT_STATES, seconds=seconds)


def _by_components(report, folder):
    """By lps2lts on each, and then `combine`, or its product for more than two."""
    paths, result = [Path(c.path) for c in report.components], folder / "combined.aut"
    spaces = [oracle.explore(p, _MOST_COMPONENT_STATES, seconds=_seconds(report)) for p in paths]
    if len(spaces) == 2:
        combine_components(*spaces, result, prefix=report.prefix)
        return result
    operands, steps = [], {}
    for k, (path, space) in enumerate(zip(paths, spaces, strict=True)):
        lts, labels = read_aut(io.BytesIO(space.read_bytes()), space.name)
        operands.append(Operand(space.name, lts, list(map(actions_of, labels))))
        for name, _ in read_lps(path.read_bytes(), path.name).action_labels:
            if sync := _SYNC.fullmatch(name.removeprefix(report.prefix)):
                steps.setdefault(sync[2], {}).setdefault(sync[3], []).append((k, name))
    channels = [tuple(Channel(tuple(ends)) for ends in step.values()) for step in steps.values()]
    wiring = Wiring(f"{report.prefix}tag", tuple(channels))
    network, labels = wired_network(operands, wiring, TEXT, introduce_tags=False)
    (product := network.product()).run()
    with result.open("wb") as stream:
        write_aut(stream, product.take(), list(map(TEXT.show, labels)))
    return result


def draw_routes(rng):
    return [Reduce.draw(rng), Reduce.draw(rng), (Split if rng.random() < 0.6 else Reduce).draw(rng)]
