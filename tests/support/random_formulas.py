"""Seeded random modal formulas, and processes with many hidden steps to try them on."""

import random

DECLARATIONS = """sort D = struct d1 | d2 | d3; M = struct put(D) | get(D) | idle;
act a, b, c, h; n: Nat; d: D; m: M;
"""
_LABELS = ["a", "b", "c", "h", "h", "tau", "tau", "a|b", "a|h", "n({n})", "d({d})", "d({d})|d({d})"]
_LABELS += ["m(put({d}))", "m(get({d}))", "m(idle)"]


def random_process(seed):
    """Two or three small automata that mostly move alone, over the actions of `DECLARATIONS`."""
    chance = random.Random(seed)
    names = ["p", "q", "r"][: chance.choice([2, 2, 3])]
    summands = []
    for _ in range(chance.randint(4, 9)):
        movers = chance.sample(names, chance.choice([1, 1, 1, 2]))
        guard = " && ".join(f"{name} == {chance.choice([0, 0, 1, 2])}" for name in movers)
        updates = ", ".join(f"{name} = {chance.randrange(3)}" for name in movers)
        label = chance.choice(_LABELS[:7] if chance.random() < 0.5 else _LABELS)
        while "{d}" in label:
            label = label.replace("{d}", chance.choice(["d1", "d2", "e", "e"]), 1)
        label = label.replace("{n}", chance.choice(["0", "1", *names]))
        summands.append(f"(sum e: D. ({guard}) -> {label} . P({updates}))")
    header = ", ".join(f"{name}: Nat" for name in names)
    body = "\n + ".join(summands)
    return f"{DECLARATIONS}proc P({header}) =\n   {body};\ninit P({', '.join('0' * len(names))});\n"


class Formulas:
    """Most have the shapes that a branching equivalence preserves, or only just does not."""

    def __init__(self, seed):
        self._chance = random.Random(seed)
        self._count = 0

    def formula(self):
        return self._state(self._chance.choice([1, 2, 2, 2, 3]), {}, {})

    def alternating(self):
        """Nested fixed points that return to each other, under and over quantifiers on Nat."""
        return self._nested(self._pick(2, 3, 3, 4), [], {})

    def _nested(self, levels, numbers, recursions):
        if not numbers[1:] and self._chance.random() < 0.2 / (1 + 3 * len(numbers)):
            name = self._fresh("k")
            body = self._nested(levels, [*numbers, name], recursions)
            return f"({self._pick('forall', 'exists')} {name}: Nat. {body})"
        if levels == 0:
            return self._choice(2, numbers, recursions)
        name, flag = self._fresh("X"), self._pick(None, None, self._fresh("y"))
        flag = None if any(recursions.values()) else flag
        body = self._nested(levels - 1, numbers, {**recursions, name: flag})
        if recursions and self._chance.random() < 0.3:
            body = f"({body} {self._pick('&&', '||')} {self._choice(0, numbers, recursions)})"
        parameter = f"({flag}: Bool = {self._pick('true', 'false')})" if flag else ""
        return f"({self._pick('mu', 'nu')} {name}{parameter}. {body})"

    def _choice(self, depth, numbers, recursions):
        if depth:
            left, right = (self._choice(depth - 1, numbers, recursions) for _ in range(2))
            return f"({left} {self._pick('&&', '||')} {right})"
        data = {flag: "Bool" for flag in recursions.values() if flag}
        name, number = self._pick(*recursions), self._pick("1", *numbers, *numbers)
        steps = self._pick("a", "b", "tau", "!a", "true", *[f"n({number})", f"!n({number})"] * 2)
        body = self._modal(steps, self._call(name, recursions[name], data))
        test = self._pick(f"val({number} < 2)", f"<{steps}>true", "[a]false")
        return self._pick(body, body, f"({test} {self._pick('&&', '||')} {body})")

    def _pick(self, *choices):
        return self._chance.choice(choices)

    def _fresh(self, stem):
        self._count += 1
        return f"{stem}{self._count}"

    def _state(self, depth, data, recursions):
        """`data` has the sort of each variable, and `recursions` each fixed point's parameter."""
        if depth == 0:
            return self._leaf(data, recursions)

        def part(data=data, recursions=recursions):
            return self._state(depth - 1, data, recursions)

        match self._chance.choices(range(9), [2, 5, 4, 6, 2, 1, 1, 3, 1])[0]:
            case 0:
                return f"({part()} {self._pick('&&', '||')} {part()})"
            case 1:
                return self._modal(self._regular(2, data), part())
            case 2:
                return self._modal(
                    f"{self._silent_steps(data)}* . {self._regular(1, data)}", part()
                )
            case 3:
                return self._loop(depth, data, recursions)
            case 4:
                name, sort = self._fresh("x"), self._pick("D", "D", "Bool")
                body = part({**data, name: sort})
                return f"({self._pick('forall', 'exists')} {name}: {sort}. {body})"
            case 5:
                return f"({part(recursions={})} => {part()})"
            case 6:
                return f"!{part(recursions={})}"
            case 7:
                return self._selecting(data, part)
        return self._leaf(data, recursions)

    def _selecting(self, data, part):
        """A quantifier that mostly serves only to pick labels by their values."""
        name, box = self._fresh("x"), self._pick(True, False)
        inner = {**data, name: "D"}

        def tested(formula):
            test = f"val({name} {self._pick('==', '!=')} {self._term('D', data)})"
            signs = ("=>", "=>", "||", "&&") if box else ("&&", "&&", "&&", "||")
            return self._pick(formula, f"({test} {self._pick(*signs)} {formula})")

        def selection():
            steps = self._pick(f"d({name})", f"m(put({name}))", self._steps(1, inner))
            return self._modal(steps, tested(part(self._pick(data, data, inner))), box)

        body = self._pick(selection(), f"({selection()} {self._pick('&&', '||')} {selection()})")
        return f"({'forall' if box else 'exists'} {name}: D. {tested(body)})"

    def _loop(self, depth, data, recursions):
        name, flag = self._fresh("X"), self._pick(None, None, self._fresh("y"))
        data, recursions = {**data, flag: "Bool"} if flag else data, {**recursions, name: flag}
        box = self._pick(True, False)
        again = self._call(name, flag, data) if self._chance.random() < 0.2 else None
        body = self._modal(
            self._silent_steps(data), again or f"{name}({flag})" if flag else name, box
        )
        for _ in range(self._pick(1, 1, 2, 3)):
            other = self._state(self._chance.randrange(depth), data, recursions)
            if self._chance.random() < 0.5:
                other = self._modal(self._steps(1, data), other, self._pick(box, box, not box))
            conjoined = box == (self._chance.random() < 0.75)
            body = f"({other} {'&&' if conjoined else '||'} {body})"
        parameter = f"({flag}: Bool = {self._pick('true', 'false')})" if flag else ""
        return f"({self._pick('mu', 'nu')} {name}{parameter}. {body})"

    def _modal(self, regular, body, box=None):
        box = self._pick(True, False) if box is None else box
        return f"[{regular}]{body}" if box else f"<{regular}>{body}"

    def _leaf(self, data, recursions):
        if recursions and self._chance.random() < 0.4:
            name = self._pick(*recursions)
            return self._call(name, recursions[name], data)
        steps = self._pick(self._steps(1, data), self._steps(0, data), "true", "tau")
        test = f"val({self._term('Bool', data)})"
        return self._pick(f"<{steps}>true", f"[{steps}]false", f"<{steps}>true", test)

    def _call(self, name, flag, data):
        return f"{name}({self._term('Bool', data)})" if flag else name

    def _regular(self, depth, data):
        if depth == 0 or self._chance.random() < 0.5:
            return self._steps(1, data)
        left, right = self._regular(depth - 1, data), self._regular(depth - 1, data)
        return self._pick(f"({left} . {right})", f"({left} + {right})", f"({left})*", f"({left})+")

    def _silent_steps(self, data):
        """Mostly an action formula that matches `tau`."""
        steps, test = self._steps(1, data), f"val({self._term('Bool', data)})"
        return self._pick(*["true", f"!{steps}"] * 3, f"(tau || {steps})", f"({test} && !{steps})")

    def _steps(self, depth, data):
        if depth == 0 or self._chance.random() < 0.6:
            value = self._term("D", data)
            plain = ["a", "b", "c"] * 3
            return self._pick(
                *plain, "(a|b)", "n(1)", f"d({value})", f"m(put({value}))", f"(d({value})|d(d1))"
            )
        left, right, name = self._steps(0, data), self._steps(0, data), self._fresh("z")
        return self._pick(
            f"({left} || {right})",
            f"({left} || {right})",
            f"(!{left} && {self._pick('!tau', '!' + right)})",
            f"({left} => {right})",
            f"(exists {name}: D. {self._steps(0, {name: 'D'})})",
            f"(forall {name}: D. !m(get({name})))",
            f"(exists {name}: Nat. val({name} > 0) && n({name}))",
            "tau",
        )

    def _term(self, sort, data):
        names = [name for name, other in data.items() if other == sort]
        if names and self._chance.random() < 0.7:
            name = self._pick(*names)
            return self._pick(name, f"!{name}") if sort == "Bool" else name
        if sort == "D":
            return self._pick("d1", "d2")
        return self._pick("true", "false", f"{self._term('D', data)} == d1")
