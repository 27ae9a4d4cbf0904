"""The place in a formula at which a play shows it to fail, and the values of its variables."""

from __future__ import annotations

from collections.abc import Mapping

from mcrl2_cleave.check.evidence.plays import Play, Turn, obligations
from mcrl2_cleave.check.report import Failure, FailureKind
from mcrl2_cleave.data.spelling import quote
from mcrl2_cleave.logic.formula import Formula, Junction, Modality
from mcrl2_cleave.logic.places import Place
from mcrl2_cleave.lps.operators import FALSE
from mcrl2_cleave.lps.terms import Term
from mcrl2_cleave.solve.equations import REFUTER
from mcrl2_cleave.solve.evaluation import Environment
from mcrl2_cleave.solve.positions import Option, Position, Positions
from mcrl2_cleave.solve.solution import Solution

_Visit = tuple[Formula | None, Environment]


def failure_in(
    play: Play, solution: Solution, text: str, places: Mapping[Formula, list[Place]]
) -> Failure:
    """For a play that the refuter wins. `text` is the formula file that the places are in."""
    grounding = solution.positions.grounding
    visits, kind = _visits(play, solution)
    span, place, environment = None, None, dict(visits[0][1])
    for part, values in visits:
        candidates = [] if part is None or part is FALSE else places.get(part, [])
        if isinstance(part, Term) and span is not None:
            # Equal conditions are one term, so the one that is meant lies in the part before.
            candidates = [p for p in candidates if span[0] <= p.node.at < span[1]] or candidates
        if candidates and candidates[-1] is not place:
            place = candidates[0] if isinstance(part, Term) else candidates[-1]
            span = place.span(text)
        if candidates:
            environment = dict(values)
    place = place or places[grounding.formula][-1]
    start, end = span or place.span(text)
    variables = {
        name: quote(grounding.evaluation.term(environment[variable], variable))
        for name, variable in place.variables.items()
        if variable in environment
    }
    return Failure(
        kind=kind,
        text=text[start:end],
        line=text.count("\n", 0, start) + 1,
        column=start - text.rfind("\n", 0, start),
        negated=not place.positive,
        variables=variables,
    )


def _visits(play: Play, solution: Solution) -> tuple[list[_Visit], FailureKind]:
    """The parts that the play passes up to the one that fails, with all values chosen by then."""
    positions, grounding = solution.positions, solution.positions.grounding
    turns = play.turns
    if play.loop is not None:
        priorities = [grounding.priorities.get(positions[t.position].formula, 0) for t in turns]
        highest = max(range(play.loop, len(turns)), key=priorities.__getitem__)
        turns = turns[: highest + 1]
    position, part = solution.start, grounding.formula
    environment = grounding.environment(position)
    visits: list[_Visit] = [(part, {}), (position.formula, environment)]
    for turn in turns:
        position, part, chosen, *_ = _alternative(positions, position, turn)
        environment = {**environment, **chosen}
        visits.append((part, environment))
        if isinstance(part, Modality) and position.formula is FALSE and turn.step:
            part = part.body
        environment = {**environment, **grounding.environment(position)}
        visits.append((position.formula, environment))
    if play.loop is not None:
        return visits, "cycle"
    if position.formula is FALSE:
        while isinstance(part, Junction) and part.universal:
            false = (p for p in part.operands if positions.position(p, environment) == position)
            part = next(false, FALSE)
        return [*visits, (part, environment)], "state"
    if position.formula in obligations(grounding.dependencies, REFUTER):
        return visits, "state"
    return visits, "state" if position.formula in grounding.dependencies.bounded else "impossible"


def _alternative(positions: Positions, position: Position, turn: Turn) -> Option:
    """The turn may be in terms of positions that were merged; this has the values as chosen."""
    return next(
        alternative
        for alternative in positions.alternatives(position)[1]
        if positions.number(alternative.target) == turn.position
        and (
            alternative.labels is None
            if turn.label is None
            else (alternative.labels or 0) >> turn.label & 1 and alternative.stays == turn.stays
        )
    )
