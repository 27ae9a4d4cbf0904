"""A path, or a path and a cycle, that shows a verdict; for a true one it is called a witness."""

from __future__ import annotations

from typing import NamedTuple

from mcrl2_cleave.check.evidence.cycles import tightened
from mcrl2_cleave.check.evidence.plays import Play, Plays, StatePath
from mcrl2_cleave.lts.pulse import Pulse
from mcrl2_cleave.solve.partial import subspace
from mcrl2_cleave.solve.positions import Position
from mcrl2_cleave.solve.solution import Solution, solve

# Up to this many vertices, a game is solved a dozen times more for the sake of a short cycle.
_LARGE_GAME = 300_000
_MOST_STATES_SOLVED_AGAIN = 50_000


class Counterexample(NamedTuple):
    path: StatePath
    play: Play
    solution: Solution
    """That of the play. Its states may be numbered otherwise than those of the path."""

    @property
    def end(self) -> Position | None:
        """The position in which a play without a cycle ends."""
        turns, positions = self.play.turns, self.solution.positions
        if self.play.loop is not None:
            return None
        return positions[turns[-1].position] if turns else self.solution.start

    def renumbered(self, origins: list[int]) -> Counterexample:
        steps = tuple([(label, origins[target]) for label, target in self.path.steps])
        return self._replace(path=self.path._replace(steps=steps))


def counterexample_in(solution: Solution, pulse: Pulse) -> Counterexample | None:
    """None if only a branching one was found."""
    plays = Plays(solution, pulse)
    if (path := plays.shortest_path()) is not None:
        return along(path, solution, pulse)
    if solution.expanded > _LARGE_GAME and (smaller := _within_the_proof(solution, pulse)):
        found = _by_strategy(smaller[0], pulse)
        return found and found.renumbered(smaller[1])
    return _by_strategy(solution, pulse)


def along(path: StatePath, solution: Solution, pulse: Pulse) -> Counterexample | None:
    """None unless this path shows the verdict."""
    play = Plays(solution, pulse).along(path)
    return play and Counterexample(path, play, solution)


def _by_strategy(solution: Solution, pulse: Pulse) -> Counterexample | None:
    nearest = solution.nearest(pulse) if solution.expanded <= _LARGE_GAME else solution
    plays = Plays(nearest, pulse)
    path = plays.shortest_path() or plays.strategy_path()
    if found := path and along(path, nearest, pulse):
        return _tightened(found, solution, pulse)
    # An obligation that goes along with another needs vertices that the strategy did without.
    if plays.met_several and (smaller := _within_the_proof(nearest, pulse)):
        again, origins = smaller
        path = Plays(again, pulse).strategy_path()
        if found := path and along(path, again, pulse):
            return _tightened(found, again, pulse).renumbered(origins)
    return None


def _tightened(found: Counterexample, solution: Solution, pulse: Pulse) -> Counterexample:
    if found.path.loop is None or found.play.loop is None:
        return found
    path = tightened(found.path, found.play, solution, Plays(solution, pulse))
    return along(path, solution, pulse) or found


def _within_the_proof(solution: Solution, pulse: Pulse) -> tuple[Solution, list[int]] | None:
    """The whole game on just the states that the proof has, and their numbers as they were."""
    states = set(memoryview(solution.proof(pulse).states).cast("I"))
    if len(states) > _MOST_STATES_SOLVED_AGAIN:
        return None
    labels = solution.space.labels

    def steps_of(state: int) -> list[tuple[int, int]] | None:
        steps = solution.game.steps(state)
        return None if steps and steps[-1][0] == len(labels) else steps

    space, origins = subspace(steps_of, labels, sorted(states))
    again = solve(solution.positions.grounding, space, pulse, whole_game=True)
    return (again, origins) if isinstance(again, Solution) else None
