"""Zielonka's algorithm against plain fixed-point iteration, and on games that are hard for it."""

import random

import pytest

from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.solve.parity import ParityGame


def naive_winners(game):
    """Player 0's region is the nested fixed point with one variable for each priority."""
    everything = frozenset(range(len(game)))

    def region(priority, outer):
        if priority < 0:
            return frozenset(
                v
                for v, (owner, own, successors) in enumerate(game)
                if (all if owner else any)(w in outer[own] for w in successors)
            )
        guess, better = None, frozenset() if priority % 2 else everything
        while guess != better:
            guess, better = better, region(priority - 1, {**outer, priority: better})
        return guess

    won = region(max(priority for _, priority, _ in game), {})
    return [int(vertex not in won) for vertex in range(len(game))]


def solved(game):
    """The winners, once it is seen that they still win with only the moves that they chose."""
    strategies = ParityGame(game).solve(0, no_pulse)
    winners = [strategies.winner(vertex) for vertex in range(len(game))]
    committed = [
        (owner, priority, [strategies.choice(v)] if owner == winners[v] else successors)
        for v, (owner, priority, successors) in enumerate(game)
    ]
    assert all(set(new[2]) <= set(old[2]) for new, old in zip(committed, game, strict=True))
    return winners, committed


def random_game(chance, vertices, priorities):
    degrees = [0, *[1] * 8, *[2] * 8, 3]
    return [
        (
            chance.randrange(2),
            chance.randint(1, priorities),
            [chance.randrange(vertices) for _ in range(chance.choice(degrees))],
        )
        for _ in range(vertices)
    ]


@pytest.mark.parametrize(("games", "vertices", "priorities"), [(400, 8, 5), (15, 80, 4)])
def test_random_games(games, vertices, priorities):
    for seed in range(games):
        game = random_game(random.Random(seed), vertices, priorities)
        winners, committed = solved(game)
        assert winners == naive_winners(game) == naive_winners(committed), seed


def ladder(rungs):
    """After Friedmann's recursive ladder: each level has the plain recursion solve two below it."""
    names = [(kind, i) for i in range(rungs) for kind in "abcde"]
    number = {name: n for n, name in enumerate(names)}
    game = []
    for kind, i in names:
        owner, priority, targets = {
            "a": (1 - i % 2, 1 - i % 2, [("b", i), ("d", i - 1)]),
            "b": (i % 2, 1 - i % 2, [("a", i), ("c", i)]),
            "c": (1 - i % 2, 3 * i + 5, [("b", i + 1), ("d", i)]),
            "d": (i % 2, 3 * i + 4, [("e", i), ("d", i - 1), ("d", i + 1)]),
            "e": (1 - i % 2, 3 * i + 3, [("b", i + 1), ("d", i)]),
        }[kind]
        game.append((owner, priority + 2, [number[t] for t in targets if t in number]))
    return game


def cycle_priorities(game, vertices):
    """Those that are the highest of some cycle within these vertices."""
    found = set()
    for start in vertices:
        top, stack, seen = game[start][1], list(game[start][2]), set()
        while stack:
            if (vertex := stack.pop()) not in seen and game[vertex][1] <= top:
                seen.add(vertex)
                stack += game[vertex][2]
        found |= {top} if start in seen else set()
    return found


@pytest.mark.parametrize("game", [ladder(3), ladder(16), random_game(random.Random(1), 300, 300)])
def test_games_with_many_priorities(game):
    winners, committed = solved(game)
    for player in (0, 1):
        region = {vertex for vertex, winner in enumerate(winners) if winner == player}
        assert all(region.issuperset(committed[vertex][2]) for vertex in region)
        assert all(priority % 2 == player for priority in cycle_priorities(committed, region))


def test_a_long_chain_of_alternating_blocks():
    """Each vertex may stay for ever, which loses, or go on. The plain recursion is quadratic."""
    length = 100_000
    game = [(v % 2, 1 + v % 2, [v, min(v + 1, length - 1)]) for v in range(length)]
    strategies = ParityGame(game).solve(0, no_pulse)
    assert {strategies.winner(vertex) for vertex in range(length)} == {0}
