"""Paths and cycles of a state space along which the winner of a game wins.

They are described as for a false formula. A *side condition* is a position from which the refuter
has no way to walk on: a test that looks a few steps ahead, or a claim that something is possible.
A path need not show why one fails. Any other position is an *obligation* that the path must meet.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from mcrl2_cleave.logic.dependencies import Dependencies
from mcrl2_cleave.logic.formula import FixedPoint, Formula, Modality, parts
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.solve.equations import UNKNOWN_POSITION
from mcrl2_cleave.solve.parity import ParityGame
from mcrl2_cleave.solve.solution import Solution

# About a tenth of a second. Beyond it the strategy leads the way, which is nearly as short.
_MOST_VISITS = 20_000
_WON, _LOST = 0, 1

Step = tuple[int, int]
"""A label number and a target."""
_Node = tuple[int, int]
"""A state and a position."""


class StatePath(NamedTuple):
    """From the initial state. With a `loop`, it ends in the state that this step starts from."""

    steps: tuple[Step, ...]
    loop: int | None = None

    @property
    def states(self) -> list[int]:
        return [0, *(target for _, target in self.steps)]


class Turn(NamedTuple):
    """A move of either player."""

    label: int | None
    state: int
    position: int
    stays: bool

    @property
    def step(self) -> Step | None:
        return None if self.stays or self.label is None else (self.label, self.state)


class Play(NamedTuple):
    """A way through the game that follows the winner's strategy."""

    turns: list[Turn]
    loop: int | None
    """The first of the turns that repeat for ever."""


def obligations(dependencies: Dependencies, winner: int) -> set[Formula]:
    """The subformulas from which the winner can get to a step of its own that is in no test."""
    found: set[Formula] = set()
    for part in dependencies.order:
        own_step = isinstance(part, Modality) and part.universal == winner
        if (own_step and part not in dependencies.bounded) or not found.isdisjoint(parts(part)):
            found.add(part)
    for part in reversed(dependencies.order):
        if any(dependencies.fixed_points[number] in found for number in dependencies.returns[part]):
            found.add(part)
    return found


def shortest_steps(
    root: int, onward: Callable[[int, int], list[Turn] | None], most_visits: int
) -> tuple[Step, ...] | None:
    """From the initial state to the first state and position for which `onward` gives None."""
    before: dict[_Node, tuple[_Node, Step | None] | None] = {}
    queue = deque[tuple[_Node, tuple[_Node, Step | None] | None]]([((0, root), None)])
    while queue and len(before) < most_visits:
        node, link = queue.popleft()
        if node in before:
            continue
        before[node] = link
        if (turns := onward(*node)) is None:
            steps = []
            while (link := before[node]) is not None:
                node, step = link
                steps += [step] if step else []
            return tuple(reversed(steps))
        for turn in turns:
            add = queue.append if turn.step else queue.appendleft
            add(((turn.state, turn.position), (node, turn.step)))
    return None


class Plays:
    """Those of one solution."""

    def __init__(self, solution: Solution, pulse: Pulse) -> None:
        self._solution, self._pulse = solution, pulse
        self._positions, self._winner = solution.positions, solution.winner
        self._obligations = obligations(self._positions.grounding.dependencies, self._winner)
        self.onward = cache(self._list_onward)
        self._owner_and_priority = cache(self._look_up)
        self.met_several = False
        """Whether some state had to meet several obligations at once."""

    def shortest_path(self) -> StatePath | None:
        """One that meets a single obligation at a time, and ends where none is left."""

        def onward(state: int, position: int) -> list[Turn] | None:
            turns = self.onward(state, position)
            return (
                (turns if self._is_winners(position) or len(turns) == 1 else []) if turns else None
            )

        steps = shortest_steps(self._solution.root, onward, _MOST_VISITS)
        return None if steps is None else StatePath(steps)

    def strategy_path(self) -> StatePath | None:
        """The oldest obligation chooses each step, by the strategy, and the others go along.

        They may not all be met that way, so `along` has the last word.
        """
        state, pending = 0, tuple[int, ...]([self._solution.root])
        steps: list[Step] = []
        seen: dict[tuple[int, tuple[int, ...]], int] = {}
        while (state, pending) not in seen:
            seen[state, pending] = len(steps)
            self._pulse(len(steps), 0)
            step = next(filter(None, (self._wanted(state, p, ()) for p in pending)), None)
            if step is None:
                return StatePath(tuple(steps))
            onward: list[tuple[int, bool]] = []
            for position in pending:
                if (after := self._after(state, position, step, ())) is None:
                    return None
                onward += after
            # One that has passed a favourable fixed point counts as new, and waits for its turn.
            onward.sort(key=lambda obligation: obligation[1])
            state, pending = step[1], tuple(dict.fromkeys(position for position, _ in onward))
            self.met_several |= len(pending) > 1
            steps.append(step)
        return StatePath(tuple(steps), seen[state, pending])

    def along(self, path: StatePath) -> Play | None:
        """A play that the winner wins, if it wins all in which it must keep to the path."""
        nodes, states = [(0, self._solution.root)], path.states
        numbers = {nodes[0]: 2}
        vertices: list[tuple[int, int, list[int]]] = [
            (1 - self._winner, 0, []),
            (self._winner, 0, []),
        ]
        turns: dict[tuple[int, int], Turn] = {}
        for index, position in nodes:
            vertex, state, successors = numbers[index, position], states[index], []
            options = self.onward(state, position)
            for turn in options:
                if turn.step is None:
                    node = index, turn.position
                elif path.steps[index : index + 1] == (turn.step,):
                    closes = index + 1 == len(path.steps) and path.loop is not None
                    node = (path.loop or 0) if closes else index + 1, turn.position
                else:
                    successors.append(_LOST)
                    continue
                if node not in numbers:
                    numbers[node] = len(numbers) + 2
                    nodes.append(node)
                successors.append(numbers[node])
                turns.setdefault((vertex, numbers[node]), turn)
            if not self._solution.wins(state, position):
                successors = [_LOST]
            owner, priority = self._owner_and_priority(position)
            vertices.append((owner, priority, successors or [_WON]))
        strategies = ParityGame(vertices).solve(self._winner, self._pulse)
        if strategies.winner(2) != self._winner:
            return None
        play: list[Turn] = []
        vertex, visited = 2, dict[int, int]()
        while vertex not in visited:
            visited[vertex], (owner, _, successors) = len(play), vertices[vertex]
            successor = strategies.choice(vertex) if owner == self._winner else successors[0]
            if successor == _WON:
                return Play(play, None)
            play.append(turns[vertex, successor])
            vertex = successor
        return Play(play, visited[vertex])

    def opening(self) -> Play:
        """The winner's choices before any step, and before the other player's first."""
        turns: list[Turn] = []
        position = self._solution.root
        while self._is_winners(position) and (options := self._by_strategy(0, position)):
            if options[0].step or options[0] in turns:
                break
            turns.append(options[0])
            position = options[0].position
        return Play(turns, None)

    def _list_onward(self, state: int, position: int) -> list[Turn]:
        """The winner's moves that win, or the other player's obligations; none at an end."""
        formula, winners = self._positions[position].formula, self._is_winners(position)
        if formula not in self._obligations and (not winners or isinstance(formula, FixedPoint)):
            return []
        turns = map(Turn._make, self._solution.game.moves(state, position))
        if winners:
            return [turn for turn in turns if self._solution.wins(turn.state, turn.position)]
        needed = (t for t in turns if self._positions[t.position].formula in self._obligations)
        return list({(turn.step, turn.position): turn for turn in needed}.values())

    def _by_strategy(self, state: int, position: int) -> list[Turn]:
        """As `onward`, the strategy's move first, and then those to a favourable fixed point."""
        turns, game = self.onward(state, position), self._solution.game
        if len(turns) < 2 or not self._is_winners(position):
            return turns
        vertex = game.find(state, position)
        assert vertex is not None
        choice = self._solution.strategies.choice(vertex) if vertex > UNKNOWN_POSITION else vertex
        return sorted(
            turns,
            key=lambda t: (game.find(t.state, t.position) != choice, not self._favours(t.position)),
        )

    def _wanted(self, state: int, position: int, passed: tuple[int, ...]) -> Step | None:
        if position in passed:
            return None
        turns = self._by_strategy(state, position)
        for turn in turns[:1] if self._is_winners(position) else turns:
            if step := turn.step or self._wanted(state, turn.position, (*passed, position)):
                return step
        return None

    def _after(
        self, state: int, position: int, step: Step, passed: tuple[int, ...]
    ) -> list[tuple[int, bool]] | None:
        """The obligations after a step, and whether a favourable fixed point led to each."""
        turns = [] if position in passed else self._by_strategy(state, position)
        winners, found = self._is_winners(position), []
        for turn in turns:
            if turn.step is None:
                after = self._after(state, turn.position, step, (*passed, position))
            else:
                after = [(turn.position, False)] if turn.step == step else None
            if after is None and not winners:
                self.met_several |= len(turns) > 1
                return None
            if after is not None:
                found += [(target, served or self._favours(position)) for target, served in after]
                if winners:
                    return found
        return None if winners and turns else found

    def _look_up(self, position: int) -> tuple[int, int]:
        equation = self._positions.equation(position)
        return (1 - self._winner, 0) if equation is None else equation[:2]

    def _is_winners(self, position: int) -> bool:
        return self._owner_and_priority(position)[0] == self._winner

    def _favours(self, position: int) -> bool:
        priority = self._owner_and_priority(position)[1]
        return priority > 0 and priority % 2 == self._winner
