"""Grounding a formula into positions: subformulas with values for the variables that they need.

A position's equation is worked out when a play first reaches it, once for all states.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from mcrl2_cleave.data.meter import ExhaustedError
from mcrl2_cleave.data.spelling import quote
from mcrl2_cleave.data.vocabulary import Value, refusal
from mcrl2_cleave.errors import UnsupportedError
from mcrl2_cleave.logic.dependencies import Dependencies
from mcrl2_cleave.logic.formula import (
    FixedPoint,
    Formula,
    Junction,
    Modality,
    Quantifier,
    Recursion,
)
from mcrl2_cleave.logic.matching import Matcher
from mcrl2_cleave.lps.operators import FALSE, TRUE
from mcrl2_cleave.lps.specification import MultiAction
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lps.traversal import in_order, substitute
from mcrl2_cleave.lts.pulse import Pulse, no_pulse
from mcrl2_cleave.solve.equations import (
    FALSE_POSITION,
    PROVER,
    REFUTER,
    TRUE_POSITION,
    UNKNOWN_POSITION,
    GroundEquation,
    Move,
)
from mcrl2_cleave.solve.evaluation import Environment, Evaluation
from mcrl2_cleave.solve.labels import LabelSets
from mcrl2_cleave.solve.merging import bisimilar_positions, renamed
from mcrl2_cleave.solve.priorities import priorities_of
from mcrl2_cleave.solve.quantifiers import Instantiation

# Beyond this much work on one position, about half a minute, its data may well recurse for ever.
_WORK_PER_POSITION = 20_000_000
# A quantifier that many positions have in common is copied into them up to this size.
_MOST_COPIED = 16


class Position(NamedTuple):
    """A subformula with values for the variables that it needs."""

    formula: Formula | None
    """None stands for whatever cannot be evaluated."""
    values: tuple[Value, ...] = ()


_TRUE, _FALSE, _UNKNOWN = Position(TRUE), Position(FALSE), Position(None)


class Option(NamedTuple):
    """One choice for the owner of a position, and the part of the formula that offers it."""

    target: Position
    part: Formula
    environment: Environment
    labels: int | None = None
    """None if it takes no step."""
    stays: bool = False


class Grounding:
    """What does not depend on the state space, and the positions that were used last."""

    def __init__(self, formula: Formula, matcher: Matcher) -> None:
        self.formula, self.matcher = formula, matcher
        self.evaluation = Evaluation(matcher.signature.data)
        self.dependencies = Dependencies(formula)
        self.priorities = priorities_of(self.dependencies)
        self.latest: Positions | None = None
        self.variables: dict[Formula | None, tuple[Variable, ...]] = {None: ()}
        """Those whose values make a position of each subformula."""
        for part, needed in self.dependencies.needed.items():
            self.variables[part] = in_order(needed)
        for number, part in self.dependencies.fixed_points.items():
            self.variables[part] = (*in_order(self.dependencies.constant[number]), *part.parameters)

    def environment(self, position: Position) -> dict[Variable, Value]:
        return dict(zip(self.variables.get(position.formula, ()), position.values, strict=True))


class Positions:
    """Those of one formula on the labels of one state space, numbered as they are met."""

    def __init__(
        self, grounding: Grounding, labels: tuple[MultiAction, ...], partial: bool
    ) -> None:
        self.grounding, self.merged = grounding, False
        self.pulse: Pulse = no_pulse
        self.refusal: UnsupportedError | None = None
        """Why the first position that is unknown is so."""
        self._evaluation, self._fitting = grounding.evaluation, (labels, partial)
        self._labels = LabelSets(labels, grounding.matcher, self._evaluation)
        # The label of an unexplored state stands for any steps at all, also with labels unseen.
        self._unexplored = partial << len(labels)
        self._listed = [_TRUE, _FALSE, _UNKNOWN]
        self._numbers = {position: number for number, position in enumerate(self._listed)}
        self._equations: dict[int, GroundEquation | None] = {
            TRUE_POSITION: GroundEquation(REFUTER),
            FALSE_POSITION: GroundEquation(PROVER),
            UNKNOWN_POSITION: None,
        }
        self._shared: dict[Position, list[Option]] = {}
        self._instances = 0

    def fit(self, labels: tuple[MultiAction, ...], partial: bool, *, merged: bool) -> bool:
        return self._fitting == (labels, partial) and (self.merged or not merged)

    def __getitem__(self, number: int) -> Position:
        return self._listed[number]

    def number(self, position: Position) -> int:
        if position not in self._numbers:
            self._numbers[position] = len(self._listed)
            self._listed.append(position)
        return self._numbers[position]

    def position(self, formula: Formula, environment: Environment) -> Position:
        """That of a subformula, once its conditions on data are decided."""
        self._evaluation.meter.start(_WORK_PER_POSITION, None, self.pulse)
        try:
            return self._position(formula, environment)
        except (UnsupportedError, ExhaustedError, RecursionError) as error:
            return self._unknown(error)

    def equation(self, number: int) -> GroundEquation | None:
        if number not in self._equations:
            self._equations[number] = self._ground(self._listed[number])
        return self._equations[number]

    def alternatives(self, position: Position) -> tuple[int, list[Option]]:
        """The owner of a position, and its choices. Those that lose at once are left out."""
        formula, environment = position.formula, self.grounding.environment(position)
        assert formula is not None
        self._evaluation.meter.start(_WORK_PER_POSITION, None, self.pulse)
        if isinstance(formula, FixedPoint):
            formula = formula.body
        top = self._simplified(formula, environment)
        universal = not isinstance(top, Junction | Quantifier | Modality) or top.universal
        found = []
        for alternative in self._choices(formula, environment, universal, environment):
            if alternative.labels is None and alternative.target == _won_by(universal):
                return int(universal), [alternative]
            found.append(alternative)
        return int(universal), found

    def merge(self, most_instances: int) -> None:
        """Ground ahead of any play, and make one position of those that mean the same."""
        self.number(self.position(self.grounding.formula, {}))
        number, self.merged = 0, True
        while number < len(self._listed) and self._instances < most_instances:
            self.equation(number)
            number += 1
        kinds = [position.formula for position in self._listed]
        images = bisimilar_positions(kinds, self._equations)
        self._numbers = {position: images[number] for position, number in self._numbers.items()}
        for number, equation in self._equations.items():
            self._equations[number] = equation and renamed(equation, images)

    def _ground(self, position: Position) -> GroundEquation | None:
        try:
            owner, alternatives = self.alternatives(position)
        except (UnsupportedError, ExhaustedError, RecursionError) as error:
            self._unknown(error)
            return None
        operands: dict[int, None] = {}
        moves: dict[tuple[int, bool], int] = {}
        for target, _, _, labels, stays in alternatives:
            if labels is None:
                operands[self.number(target)] = None
            else:
                key = self.number(target), stays
                moves[key] = moves.get(key, 0) | labels
        priority = self.grounding.priorities.get(position.formula, 0)
        listed = tuple([Move(labels, *key) for key, labels in moves.items()])
        return GroundEquation(owner, priority, tuple(operands), listed)

    def _choices(
        self, formula: Formula, environment: Environment, universal: bool, outer: Environment
    ) -> Iterator[Option]:
        """As if `universal`: the conjuncts of a formula. `outer` has its position's values."""
        self._instances += 1
        self._evaluation.meter.charge(2000)
        written, formula = formula, self._simplified(formula, environment)
        if isinstance(formula, Junction | Quantifier | Modality) and formula.universal == universal:
            if isinstance(formula, Junction):
                for operand in formula.operands:
                    yield from self._choices(operand, environment, universal, outer)
            elif isinstance(formula, Quantifier):
                yield from self._quantified(formula, environment, outer)
            else:
                yield from self._steps(formula, formula.body, environment)
        elif guarded := self._guarded(formula, environment, universal):
            yield from self._steps(*guarded, environment, stays=True)
        elif (target := self._position(formula, environment)) != _won_by(not universal):
            yield Option(target, written, environment)

    def _quantified(
        self, formula: Quantifier, environment: Environment, outer: Environment
    ) -> Iterator[Option]:
        position = self._unsimplified(formula, environment)
        # With fewer variables than the position around it, it comes back in other positions.
        shared = not outer.keys() <= self.grounding.dependencies.needed[formula]
        if shared and position in self._shared:
            found = self._shared[position]
        else:
            found, own = [], self.grounding.environment(position)
            values = Instantiation(
                formula, self.grounding.dependencies, self._labels, self._evaluation
            )
            try:
                for inner in values.environments(own):
                    found += self._choices(formula.body, inner, formula.universal, outer)
            except UnsupportedError as error:
                found.append(Option(self._unknown(error), formula, own))
            if self._unexplored and values.rests_on_labels:
                # Any other value may count as soon as a play is in an unexplored state.
                labels = None if values.looks_ahead else self._unexplored
                found.append(Option(_UNKNOWN, formula, own, labels))
        if shared:
            self._shared[position] = found
        if shared and len(found) > _MOST_COPIED:
            yield Option(position, formula, environment)
        else:
            yield from found

    def _steps(
        self, modality: Modality, body: Formula, environment: Environment, stays: bool = False
    ) -> Iterator[Option]:
        certain, undefined = self._labels.matches(modality.steps, environment)
        if self._unexplored:
            yield Option(_UNKNOWN, modality, environment, self._unexplored)
        if not (certain or undefined):
            return
        if (target := self._position(body, environment)) == _won_by(not modality.universal):
            return
        if certain:
            yield Option(target, body if stays else modality, environment, certain, stays)
        if undefined:
            error = refusal(f"tell for every label whether it matches {modality.origin}")
            yield Option(self._unknown(error), modality, environment, undefined)

    def _guarded(
        self, formula: Formula, environment: Environment, universal: bool
    ) -> tuple[Modality, Formula] | None:
        """Of `<a>true => p`, with a `p` that has a fixed point: the test for `a`, and `p`.

        As a choice among the steps with `a`, it costs nothing in a state that has none.
        """
        if not isinstance(formula, Junction):
            return None
        operands = self._undecided(formula, environment)
        for test, rest in (operands, operands[::-1]) if operands and len(operands) == 2 else ():
            if (
                isinstance(test, Modality)
                and test.universal == universal
                and test.body is (FALSE if universal else TRUE)
                and rest not in self.grounding.dependencies.bounded
            ):
                return test, rest
        return None

    def _simplified(self, formula: Formula, environment: Environment) -> Formula:
        """`TRUE` or `FALSE` if the data or the labels decide it, else the one part that is left."""
        if isinstance(formula, Term):
            value = self._evaluation.value(formula, environment)
            return TRUE if value is True else FALSE if value is False else formula
        if isinstance(formula, Modality):
            possible = self._unexplored or any(self._labels.matches(formula.steps, environment))
            return formula if possible else TRUE if formula.universal else FALSE
        if not isinstance(formula, Junction):
            return formula
        operands = self._undecided(formula, environment)
        if not operands:
            return TRUE if formula.universal == (operands is not None) else FALSE
        return operands[0] if len(operands) == 1 else formula

    def _undecided(self, junction: Junction, environment: Environment) -> list[Formula] | None:
        """The operands that are neither true nor false; None if another decides the junction."""
        neutral, found = TRUE if junction.universal else FALSE, []
        for operand in junction.operands:
            simple = self._simplified(operand, environment)
            if simple is not TRUE and simple is not FALSE:
                found.append(simple)
            elif simple is not neutral:
                return None
        return found

    def _position(self, formula: Formula, environment: Environment) -> Position:
        formula = self._simplified(formula, environment)
        if formula is TRUE or formula is FALSE:
            return Position(formula)
        if isinstance(formula, Term):
            values = {v: self._evaluation.term(environment[v], v) for v in formula.free}
            shown = quote(substitute(formula, values))
            return self._unknown(refusal(f"tell whether {shown} is true or false"))
        if isinstance(formula, Recursion):
            terms, formula = (
                formula.arguments,
                self.grounding.dependencies.fixed_points[formula.number],
            )
        elif isinstance(formula, FixedPoint):
            terms = formula.initial
        else:
            return self._unsimplified(formula, environment)
        arguments = [self._evaluation.value(term, environment) for term in terms]
        parameters = dict(zip(formula.parameters, arguments, strict=True))
        return self._unsimplified(formula, {**environment, **parameters})

    def _unsimplified(self, formula: Formula, environment: Environment) -> Position:
        return Position(formula, tuple([environment[v] for v in self.grounding.variables[formula]]))

    def _unknown(self, error: Exception) -> Position:
        if not isinstance(error, UnsupportedError):
            error = refusal("evaluate data that recurses this far, or is nested this deeply")
        self.refusal = self.refusal or error
        return _UNKNOWN


def _won_by(refuter: bool) -> Position:
    return _FALSE if refuter else _TRUE
