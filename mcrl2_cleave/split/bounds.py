"""Bounds for components that are written out, where no escape will be there to check a guess."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from mcrl2_cleave.cleave.codes import Codes
from mcrl2_cleave.cleave.decomposition import ComponentBounds
from mcrl2_cleave.cleave.domains import Crossing, Domains, crossings_of
from mcrl2_cleave.cleave.separation import Cleave
from mcrl2_cleave.lps.facts import Facts
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.sorts import ContainerSort, FunctionSort
from mcrl2_cleave.lps.specification import Table
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.reduce.bound.learning import Learner
from mcrl2_cleave.reduce.prepare.model import PreparedModel
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.split.closed_interfaces import settle


class LearnedBounds(NamedTuple):
    """What closed interfaces say about the components that would be written."""

    bounds: ComponentBounds
    inexact: list[Crossing]
    """The terms with values that `comm` may take for each other."""
    undefined: list[Crossing]
    """Those with too many values to number, and one among them on which `comm` would stop."""
    doubtful: list[tuple[int, int]]
    """The summands and positions at which a participant alone meets an undefined condition."""
    engines: dict[int, str]
    """The engine that last explored each component."""


def unbounded_parameters(made: Cleave) -> list[Variable]:
    facts = Facts(made.process)
    return [p for p in made.process.parameters if facts.values_of(p) is None]


def settled(made: Cleave, prepared: PreparedModel, run: Run) -> Learner:
    """Closed interfaces, under no range that plain mCRL2 could not test."""
    respellable = [p for p in unbounded_parameters(made) if _may_respell(p, made)]
    return settle(made, prepared, run, respellable)


def learned_by(learner: Learner, prepared: PreparedModel, run: Run) -> LearnedBounds:
    made, interfaces = learner.cleave, learner.interfaces
    codes = Codes(made.process, run.watch.pulse)
    unmatched = [
        crossing
        for crossing, values in _crossing_values(learner)
        if not codes.admit(crossing.summand, crossing.slot, crossing.sent.sort, values)
    ]
    domains: Domains = {
        (index, position): (
            (Table(part.piece.received, tuple(interfaces.rows(index, position))),)
            if part.received
            else ()
        )
        for index, separation in enumerate(made.separations)
        for position, part in enumerate(separation.parts)
    }
    doubtful = [place for place in domains if interfaces.is_doubtful(*place)]
    bounds = ComponentBounds(domains, codes, interfaces.ranges, prepared.invariant)
    is_free = signature_of(made.process.data).is_free
    inexact = [crossing for crossing in unmatched if not is_free(crossing.sent.sort)]
    undefined = [crossing for crossing in unmatched if is_free(crossing.sent.sort)]
    return LearnedBounds(bounds, inexact, undefined, doubtful, dict(learner.engines))


def _crossing_values(learner: Learner) -> Iterator[tuple[Crossing, list[Term]]]:
    """Each crossing, with all that its slot holds on the side of the sender or of any receiver."""
    made, interfaces = learner.cleave, learner.interfaces
    by_summand: dict[int, list[Crossing]] = {}
    for crossing in crossings_of(made):
        by_summand.setdefault(crossing.summand, []).append(crossing)
    for index, crossings in by_summand.items():
        held: dict[int, list[Term | None]] = {}
        for position, part in enumerate(made.separations[index].parts):
            sent = interfaces.crossing(index, position)
            for slot, (_, values) in zip(part.offered + part.computed, sent, strict=True):
                held.setdefault(slot, []).extend(values)
            rows = interfaces.rows(index, position) if part.received else []
            for column, slot in enumerate(part.received):
                held.setdefault(slot, []).extend(row[column] for row in rows)
        for crossing in crossings:
            yield crossing, [v for v in dict.fromkeys(held[crossing.slot]) if v is not None]


def _may_respell(parameter: Variable, made: Cleave) -> bool:
    """Whether lps2lts can decide `==` on its sort, and its spelling shows nowhere else."""
    signature, sort = signature_of(made.process.data), parameter.sort
    if isinstance(sort, FunctionSort) and signature.is_free(sort.codomain):
        domain = sort.domain
    elif isinstance(sort, ContainerSort) and sort.kind != "List":
        domain = (sort.element,)
    else:
        return False
    pieces = [part.piece for separation in made.separations for part in separation.parts]
    shown = [
        term
        for piece in pieces
        for term in piece._replace(
            updates=tuple(u for u in piece.updates if u[0] is not parameter)
        ).terms()
        if parameter in term.free
    ]
    decided = all(signature.elements(s) and signature.is_free(s) for s in domain)
    return decided and all(signature.is_free(term.sort) for term in shown)
