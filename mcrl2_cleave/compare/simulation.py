"""A distinguishing formula from a winning strategy in the simulation game.

In a pair of states the attacker picks a challenge, and the defender one of its answers, which is
again a pair. The game is built breadth first, and only until the attacker wins a starting pair.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from mcrl2_cleave.compare.formulas import (
    SILENCE,
    Denotations,
    Distinction,
    negated,
    possibly,
    weakly,
)
from mcrl2_cleave.compare.recursion import DeepCache
from mcrl2_cleave.compare.relations import Matching
from mcrl2_cleave.compare.union import TAU, DisjointUnion

_Position = tuple[int, int]
"""A state, and the one that is to simulate it."""


@dataclass
class _Challenge:
    """A move of the attacker, with the positions that the defender can answer by."""

    position: _Position
    kind: Literal["step", "refusal", "coupling"]
    label: int
    answers: list[_Position]
    unrefuted: int = 0


def simulation_formula(
    union: DisjointUnion, matching: Matching, starts: Sequence[_Position]
) -> tuple[int, Distinction] | None:
    """The first state of one of these pairs, and a formula that it has and the second lacks."""
    won: dict[_Position, _Challenge] = {}
    waiting: dict[_Position, list[_Challenge]] = {start: [] for start in starts}
    todo = deque(starts)
    while todo:
        for challenge in _challenges(union, matching, todo.popleft()):
            union.tick()
            for answer in challenge.answers:
                if answer not in waiting:
                    waiting[answer] = []
                    todo.append(answer)
                if answer not in won:
                    waiting[answer].append(challenge)
                    challenge.unrefuted += 1
            if not challenge.unrefuted:
                _win(challenge, won, waiting)
                break
        for start in starts:
            if start in won:
                return start[0], _formula(union, matching, won, start)
    return None


def _challenges(
    union: DisjointUnion, matching: Matching, position: _Position
) -> Iterator[_Challenge]:
    state, other = position
    weak = matching == "coupled-sim"
    if matching == "ready-sim":
        for label in sorted(union.steps[other].keys() - union.steps[state].keys()):
            yield _Challenge(position, "refusal", label, [])
    ready = union.closure([other]) if weak else frozenset([other])
    for label, targets in union.steps[state].items():
        replies = ready if weak and label == TAU else union.after(ready, label, weak=weak)
        for target in targets:
            yield _Challenge(position, "step", label, [(target, r) for r in sorted(replies)])
    if weak:
        yield _Challenge(position, "coupling", TAU, [(reply, state) for reply in sorted(ready)])


def _win(
    challenge: _Challenge,
    won: dict[_Position, _Challenge],
    waiting: dict[_Position, list[_Challenge]],
) -> None:
    unanswered = deque([challenge])
    while unanswered:
        challenge = unanswered.popleft()
        if challenge.position not in won:
            won[challenge.position] = challenge
            for earlier in waiting[challenge.position]:
                earlier.unrefuted -= 1
                if not earlier.unrefuted:
                    unanswered.append(earlier)


def _formula(
    union: DisjointUnion, matching: Matching, won: dict[_Position, _Challenge], start: _Position
) -> Distinction:
    denotations = Denotations(union)

    @DeepCache
    def formula(state: int, other: int) -> Distinction:
        challenge = won[state, other]
        label, answers = challenge.label, challenge.answers
        if challenge.kind == "refusal":
            return negated(possibly([label]))
        if challenge.kind == "coupling":
            replies = ([reply] for reply, _ in answers)
            body = denotations.excluding(replies, lambda reply: negated(formula(reply, state)))
            return possibly([SILENCE], body)
        replies = ([reply] for _, reply in answers)
        body = denotations.excluding(replies, lambda reply: formula(answers[0][0], reply))
        return possibly(weakly([label]) if matching == "coupled-sim" else [label], body)

    return formula(*start)
