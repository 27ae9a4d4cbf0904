"""Networks of threads, counters, locks and channels, built without a linear process."""

import random
from itertools import product

from mcrl2_cleave.engines.builtin.engine import BuiltinEngine
from mcrl2_cleave.engines.executor import LocalExecutor
from mcrl2_cleave.lts.composition.network import TAU, Network
from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce.compose.context import Contexts, QuotientSettings
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.watch import Watch

ENGINE = BuiltinEngine()
VISIBLE = 1


class System:
    """A thread's step is a list of (object, action) that happen together, or else "work"."""

    def __init__(self):
        self.moves, self.nodes = {}, []

    def node(self, name, inputs, outputs, *, stages=2, together=False):
        """Threads hand a job from an input, through counters under a lock, to an output."""
        lock, counters = (name, "lock"), [(name, "counter", i) for i in range(stages)]
        self.moves[lock] = [(0, "take", 1), (1, "free", 0)]
        for counter in counters:
            self.moves[counter] = [(n, "up", min(n + 1, 2)) for n in range(3)]
            self.moves[counter] += [(n, "down", n - 1) for n in (1, 2)]

        def locked(counter, action):
            return [[[(lock, "take")]], [[(counter, action)]], [[(lock, "free")]]]

        puts = [(channel, "put") for channel in outputs]
        sending = [puts] if together else [[put] for put in puts]
        cycles = [[[[(channel, "get")] for channel in inputs], *locked(counters[0], "up")]]
        cycles += [
            [*locked(counters[i], "down"), ["work"], *locked(counters[i + 1], "up")]
            for i in range(stages - 1)
        ]
        cycles.append([*locked(counters[-1], "down"), sending])
        for number, cycle in enumerate(cycles):
            self.moves[name, "thread", number] = [
                (state, step, (state + 1) % len(cycle))
                for state, choices in enumerate(cycle)
                for step in (c if c == "work" else tuple(c) for c in choices)
            ]
        self.nodes.append({part for part in self.moves if part[0] == name})

    def channel(self, name, jobs=0, places=2):
        order = [jobs, *(n for n in range(places + 1) if n != jobs)]
        steps = [(order.index(n), order.index(n + 1)) for n in range(places)]
        self.moves["channel", name] = [(a, "put", b) for a, b in steps]
        self.moves["channel", name] += [(b, "get", a) for a, b in steps]
        return "channel", name

    def network(self, seed):
        """In a random order; and the numbers that this gives to the members of each node."""
        shuffler, parts = random.Random(seed), list(self.moves)
        shuffler.shuffle(parts)
        number = {part: k for k, part in enumerate(parts)}
        labels = {part: {} for part in parts}
        systems, vectors = {}, []
        for part in parts:
            own, moves = labels[part], self.moves[part]
            steps = [(s, own.setdefault(action, len(own) + 1), t) for s, action, t in moves]
            systems[number[part]] = Lts(1 + max(t for _, _, t in steps), steps)
        for part in (part for part in parts if part[1] == "thread"):
            for step, label in labels[part].items():
                others = [] if step == "work" else [(number[o], labels[o][a]) for o, a in step]
                result = VISIBLE if step == "work" else TAU
                vectors.append((result, tuple(sorted([(number[part], label), *others]))))
        shuffler.shuffle(vectors)
        nodes = {frozenset(number[part] for part in node) for node in self.nodes}
        return Network(systems, tuple(vectors)), nodes


def ring(size, stages=2, jobs=2):
    system = System()
    links = [system.channel(i, jobs=int(i < jobs)) for i in range(size)]
    for i in range(size):
        system.node(i, [links[i]], [links[(i + 1) % size]], stages=stages)
    return system


def star(size, together=False):
    system = System()
    down = [system.channel(("down", i)) for i in range(size)]
    up = [system.channel(("up", i), jobs=int(i == 0)) for i in range(size)]
    system.node("hub", up, down, stages=3, together=together)
    for i in range(size):
        system.node(i, [down[i]], [up[i]])
    return system


def mesh(size):
    system = System()
    pairs = [(i, j) for i, j in product(range(size), repeat=2) if i != j]
    links = {pair: system.channel(pair, jobs=int(pair == (0, 1))) for pair in pairs}
    for k in range(size):
        ends = [[link for pair, link in links.items() if pair[side] == k] for side in (1, 0)]
        system.node(k, *ends)
    return system


def random_network(seed):
    """Small components with few labels, in vectors of up to three parts."""
    draw = random.Random(seed)
    systems = {}
    for component in range(draw.randint(4, 7)):
        size = draw.randint(2, 4)
        steps = [(s, draw.randint(1, 3), (s + 1) % size) for s in range(size)]
        steps += [(draw.randrange(size), draw.randint(1, 3), draw.randrange(size)) for _ in "ab"]
        systems[component] = Lts(size, steps)
    vectors = set()
    for _ in range(4 * len(systems)):
        members = sorted(draw.sample(list(systems), draw.choice([1, 2, 2, 2, 3])))
        parts = tuple((k, draw.choice(list(systems[k].label_counts()))) for k in members)
        vectors.add((draw.choice([TAU, TAU, TAU, 1, 2]), parts))
    return Network(systems, tuple(sorted(vectors)))


def flat(network):
    product = network.product()
    product.run()
    return product.take()


def settled(network, equivalence="branching-bisim", strong=frozenset()):
    contexts = Contexts(network, QuotientSettings(ENGINE, equivalence, strong), no_pulse)
    contexts.settle(network.components)
    return contexts


def plain_run():
    return Run(ENGINE, ENGINE, None, ENGINE, ENGINE, None, None, LocalExecutor(1), Watch(), 1)
