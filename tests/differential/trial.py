"""One seed: a specification, a few routes, and whether they agree with the toolset."""

import logging
import random
import tempfile
import traceback
from collections import Counter
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from mcrl2_cleave.errors import CleaveError, InputError, NoCutError, UnsupportedError
from mcrl2_cleave.formats.lps import read_lps

from . import oracle
from .linear import linear_specification
from .routes import Model, Reduce, Split, draw_routes
from .specifications import Generator, Specification

REFUSED = "refused under "
"""How the keys of a tally start that give a refusal's own words."""
_MOST_STATES = 500
_SPLITS = 3


class Fault(NamedTuple):
    specification: Specification
    route: Reduce | Split
    symptom: str

    def __str__(self):
        return f"{self.symptom}\n{self.route}\n{self.specification.text()}"

    @property
    def kind(self):
        return self.symptom.partition(":")[0]


def run_seed(seed, shrinking=False, splits=False):
    """The faults, and a tally of what the routes did. With `splits`, of a linear process."""
    tally = Counter()
    with tempfile.TemporaryDirectory() as folder:
        faults = _faults(seed, Path(folder), tally, splits)
        return [_shrink(fault, Path(folder)) if shrinking else fault for fault in faults], tally


def _faults(seed, folder, tally, splits):
    """Specifications are drawn until the toolset finds one small, but more than trivial."""
    rng = random.Random(seed)
    while True:
        specification = linear_specification(rng) if splits else Generator(rng).specification()
        model = _model(specification, folder)
        if model and oracle.size(model.whole)[0] > 3 and len(model.process().parameters) > 1:
            break
    routes = [Split.draw_for_linear(rng) for _ in range(_SPLITS)] if splits else draw_routes(rng)
    symptoms = [(route, symptom_of(route, model, tally)) for route in routes]
    return [Fault(specification, route, symptom) for route, symptom in symptoms if symptom]


def _shrink(fault, folder):
    """A fault of the same kind, in a specification from which no summand or flag can go."""
    for smaller in fault.specification.smaller():
        if (model := _model(smaller, folder)) and (
            symptom := symptom_of(fault.route, model, Counter())
        ):
            candidate = Fault(smaller, fault.route, symptom)
            if candidate.kind == fault.kind:
                return _shrink(candidate, folder)
    return fault


def _model(specification, folder):
    text, lps = folder / "model.mcrl2", folder / "model.lps"
    text.write_text(specification.text())
    try:
        oracle.tool("mcrl22lps", *specification.flags, text, lps)
        read_lps(lps.read_bytes(), lps.name)  # mcrl22lps may lose the declaration of a global
        return Model(lps, oracle.explore(lps, _MOST_STATES, "--no-remove-unused-rewrite-rules"))
    except (oracle.ToolFailedError, InputError):
        return None


def symptom_of(route, model, tally):
    try:
        with tempfile.TemporaryDirectory(dir=model.lps.parent) as folder, _warnings() as warnings:
            symptom = route.check(model, Path(folder), tally)
    except CleaveError as error:
        if refusal := _refusal(route, error):
            tally[f"refused: {refusal}"] += 1
            tally[f"{REFUSED}--engine {route.engine}: {error}"] += 1
            return None
        return f"{type(error).__name__}: {error}"
    except Exception as error:
        return f"crash with {type(error).__name__}: {traceback.format_exc()}"
    # The toolset then takes over and the answer is right, but the built-in engine was wrong.
    doubts = [f"warning: {text}" for text in warnings if "disagree" in text]
    return symptom or next(iter(doubts), None)


@contextmanager
def _warnings():
    texts, handler, logger = [], logging.Handler(logging.WARNING), logging.getLogger("mcrl2_cleave")
    handler.emit = lambda record: texts.append(record.getMessage())
    logger.addHandler(handler)
    try:
        yield texts
    finally:
        logger.removeHandler(handler)


def _refusal(route, error):
    """Why the route may give no answer, if this is one of the documented reasons."""
    must_cut = isinstance(route, Split) or not route.fallback
    if isinstance(error, UnsupportedError) and route.engine == "builtin":
        return "beyond the built-in engine"
    if must_cut and (isinstance(error, NoCutError) or "cannot be cut" in str(error)):
        return "no such cut"
    if isinstance(route, Split) and "mCRL2 text has no way to spell it" in str(error):
        return "the composition has no text"
    return None
