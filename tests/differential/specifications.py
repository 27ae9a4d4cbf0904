"""Seeded random mCRL2 specifications: parallel processes under comm, allow and hide."""

import re
from typing import NamedTuple

from .kinds import BASIC, KINDS, SHAPES, TWISTS, VALUES

_METHODS = ["-lregular"] * 5 + ["-lregular2"] * 2 + ["-lstack"]
_FLAGS = ["-n", "-b", "-w", "-c", "-f", "-o", "-m", "-a", "--no-constelm"]


class Specification(NamedTuple):
    declarations: str
    processes: tuple[tuple[str, tuple[str, ...]], ...]
    """The head and the summands of each."""
    init: str
    flags: tuple[str, ...]
    """The options for mcrl22lps."""

    def text(self):
        equations = "".join(
            f"proc {head} =\n    " + "\n  + ".join(summands or ["delta"]) + ";\n"
            for head, summands in self.processes
        )
        return f"% mcrl22lps {' '.join(self.flags)}\n{self.declarations}\n{equations}{self.init}\n"

    def smaller(self):
        """The specification without one of its summands or flags, in every way."""
        for i, (head, summands) in enumerate(self.processes):
            for j in range(len(summands)):
                fewer = (head, summands[:j] + summands[j + 1 :])
                yield self._replace(
                    processes=(*self.processes[:i], fewer, *self.processes[i + 1 :])
                )
        for flag in self.flags:
            yield self._replace(flags=tuple(other for other in self.flags if other != flag))


def _options(text):
    return [" ".join(option.split()) for option in text.split(";") if option]


class Terms:
    """Random terms over a few kinds. A scope maps the names of variables to their kinds."""

    def __init__(self, rng, special=None):
        self.rng = rng
        self.special = special
        if special is None:
            self.special = rng.sample(list(VALUES), rng.choice([1, 1, 2]))
            if rng.random() < 0.4:
                self.special[0] = rng.choice(list(SHAPES))
        self.kinds = [*BASIC, *self.special]
        twists = [twist for twist in TWISTS if twist.kind in self.kinds]
        weights = [twist.weight * (4 if twist.kind in self.special else 1) for twist in twists]
        self.twist = rng.choices(twists, weights)[0] if rng.random() < 0.3 else None
        self.globals = {f"g{kind}": kind for kind in self.kinds if rng.random() < 0.07}
        self.partial = rng.choice([0, 0, 0.25])

    def declarations(self):
        parts = [KINDS[kind].declarations for kind in self.kinds]
        parts += [self.twist.equations] if self.twist else []
        if variables := [f"{name}: {KINDS[kind].sort};" for name, kind in self.globals.items()]:
            parts.append(f"glob {' '.join(variables)}")
        return "\n".join(" ".join(part.split()) for part in parts if part)

    def constant(self, kind):
        special = [name for name, other in self.globals.items() if other == kind]
        if self.twist and self.twist.kind == kind:
            special += _options(self.twist.constants)
        usual = not special or self.rng.random() < 0.6
        return self.rng.choice(_options(KINDS[kind].constants) if usual else special)

    def term(self, kind, scope, depth, risky=False):
        """Only a `risky` term may be undefined."""
        if depth > 0:
            return self._fill(self._form(kind, scope, risky), scope, depth - 1)
        names = [name for name, other in scope.items() if other == kind]
        if names and self.rng.random() < (0.8 if kind in BASIC else 0.93):
            return self.rng.choice(names)
        return self.constant(kind)

    def _form(self, kind, scope, risky):
        present = [KINDS[other] for other in self.kinds if other in scope.values()]
        partial = [form for other in present for form in _options(other.partial.get(kind, ""))]
        views = [form for other in present for form in _options(other.views.get(kind, ""))]
        if partial and risky and self.rng.random() < self.partial:
            return self.rng.choice(partial)
        own = _options(KINDS[kind].forms)
        return self.rng.choice(views if views and self.rng.random() < 0.65 else own)

    def _fill(self, form, scope, depth):
        repeated = {}

        def operand(match):
            term = self.term(match[1], scope, self.rng.randint(0, depth))
            term = term if term.isidentifier() else f"({term})"
            return repeated.setdefault(match[0], term) if match[2] else term

        return re.sub(r"<([A-Z])(')?>", operand, form)


class Channel(NamedTuple):
    number: int
    kind: str
    sender: int
    receivers: tuple[int, ...]


class Generator:
    def __init__(self, rng):
        self.rng = rng
        self.terms = Terms(rng)
        count = rng.choice([1, 2, 2, 2, 3, 3])
        self.scopes = [
            self._parameters(rng.randint(*[(3, 4), (1, 3), (1, 2)][count - 1]))
            for _ in range(count)
        ]
        self.channels = [self._channel(n) for n in range(rng.randint(1, 2) if count > 1 else 0)]
        self.plain = ["a", "h", *(["ctau"] if rng.random() < 0.1 else [])]
        self.allowed = {}

    def _kind(self):
        return self.rng.choice(self.terms.special if self.rng.random() < 0.45 else list(BASIC))

    def _parameters(self, count):
        kinds = [self._kind() for _ in range(count)]
        return {f"p{kind}{i}": kind for i, kind in enumerate(kinds)}

    def _channel(self, number):
        members = self.rng.sample(range(len(self.scopes)), len(self.scopes))
        receivers = members[1 : self.rng.choice([2, 2, 3])]
        kind = self.rng.choice([self._kind(), *self.scopes[members[0]].values()])
        return Channel(number, kind, members[0], tuple(receivers))

    def specification(self):
        processes = tuple(map(self._process, range(len(self.scopes))))
        actions = [f"{', '.join(self.plain)};"]
        actions += [f"show{kind}: {KINDS[kind].sort};" for kind in self.terms.kinds]
        actions += [f"s{n}, r{n}, c{n}: {KINDS[kind].sort};" for n, kind, _, _ in self.channels]
        declarations = f"{self.terms.declarations()}\nact {' '.join(actions)}"
        flags = [self.rng.choice(_METHODS), *(f for f in _FLAGS if self.rng.random() < 0.15)]
        if "-lstack" in flags:
            flags = [flag for flag in flags if flag not in ("-w", "-b")]
        if not all(KINDS[channel.kind].bound for channel in self.channels):
            # Only eliminating the receiver's sum makes such a channel explorable.
            flags = [flag for flag in flags if flag not in ("-lstack", "-m")]
        return Specification(declarations, processes, self._init(), tuple(flags))

    def _init(self):
        instances = [
            f"P{i}({', '.join(map(self.terms.constant, scope.values()))})"
            for i, scope in enumerate(self.scopes)
        ]
        text = " || ".join(instances)
        if self.channels:
            rules = [f"s{n}{f'|r{n}' * len(to)} -> c{n}" for n, _, _, to in self.channels]
            allowed = [*self.allowed, *(f"c{channel.number}" for channel in self.channels)]
            if self.rng.random() < 0.3:
                allowed.append("|".join(self.rng.choices(allowed, k=2)))
            text = f"allow({{{', '.join(allowed)}}}, comm({{{', '.join(rules)}}}, {text}))"
        if self.rng.random() < 0.4:
            hidden = self.rng.choice(["h", "h, a", "c0" if self.channels else "a"])
            text = f"hide({{{hidden}}}, {text})"
        return f"init {text};"

    def _process(self, index):
        scope = self.scopes[index]
        ends = [("s", c) for c in self.channels if c.sender == index]
        ends += [("r", c) for c in self.channels if index in c.receivers]
        ends += [("", None)] * (self.rng.randint(1, 2) + len(scope) // 2)
        # Every parameter is written somewhere, or mcrl22lps would remove it.
        names = list(scope)
        summands = [
            self._summand(index, *end, names[-1 - i % len(names)]) for i, end in enumerate(ends)
        ]
        head = ", ".join(f"{name}: {KINDS[kind].sort}" for name, kind in scope.items())
        return f"P{index}({head})", tuple(summands)

    def _summand(self, index, end, channel, written):
        rng, term = self.rng, self.terms.term
        scope, sums, conditions = dict(self.scopes[index]), {}, []
        kind = self._kind()
        if KINDS[kind].bound and rng.random() < 0.45:
            name = rng.choice(list(scope)) if rng.random() < 0.1 else rng.choice(["e", "e", "v"])
            if scope.get(name, kind) == kind:
                sums[name] = scope[name] = kind
                conditions += [KINDS[kind].bound.format(name)]
        if end == "r":
            sums["m"] = scope["m"] = channel.kind
            action = f"r{channel.number}(m)"
        elif end == "s":
            action = f"s{channel.number}({term(channel.kind, scope, rng.randint(0, 1))})"
        else:
            action = self._actions(scope)
        if rng.random() < (0.3 if end else 0.5):
            conditions.append(term("B", scope, rng.randint(1, 2), rng.random() < 0.1))
        if rng.random() < 0.15:
            action += f" . {self._actions(scope)}"
        body = f"{action} . {self._call(index, scope, written)}"
        if guard := " && ".join(f"({c})" for c in conditions if c != "true"):
            otherwise = not sums and rng.random() < 0.3
            body = f"({guard}) -> {body}"
            body += f" <> {self._actions(scope)} . {self._call(index, scope, written)}" * otherwise
        variables = ", ".join(f"{name}: {KINDS[kind].sort}" for name, kind in sums.items())
        return f"(sum {variables}. {body})" if sums else f"({body})"

    def _call(self, index, scope, written):
        own, rng = self.scopes[index], self.rng
        updates = []
        for name in dict.fromkeys([written, *rng.sample(list(own), rng.choice([0, 0, 1]))]):
            sources = [other for other in scope if other != name and scope[other] == own[name]]
            copies = sources and rng.random() < 0.4
            value = (
                rng.choice(sources)
                if copies
                else self.terms.term(own[name], scope, rng.choice([1, 1, 2]), rng.random() < 0.5)
            )
            updates.append(f"{name} = {value}")
        return f"P{index}({', '.join(updates)})"

    def _actions(self, scope):
        actions = [self._action(scope) for _ in range(self.rng.choice([0, 1, 1, 1, 1, 1, 2]))]
        if actions:
            self.allowed["|".join(sorted(action.partition("(")[0] for action in actions))] = None
        return "|".join(actions) or "tau"

    def _action(self, scope):
        if self.rng.random() < 0.25:
            return self.rng.choice(self.plain)
        kind = self.rng.choice([*scope.values(), *scope.values(), *BASIC])
        depth = self.rng.randint(0 if kind in scope.values() else 1, 1)
        return f"show{kind}({self.terms.term(kind, scope, depth, True)})"
