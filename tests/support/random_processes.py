"""Seeded random linear processes with finite state spaces, as mCRL2 text, and cuts of them."""

import random

from mcrl2_cleave import Cut

INITIAL = {"Bool": "false", "Nat": "0", "D": "d1", "List(D)": "[]", "D -> Bool": "none"}
HEADER = """sort D = struct d1 | d2 | d3;
map next: D -> D; none: D -> Bool;
var z: D;
eqn next(d1) = d2; next(d2) = d3; next(d3) = d1; none(z) = false;
act a, h; b: Bool; n: Nat; d: D; m: Nat # D;
"""


class Generator:
    """Numbers stay below 3 and lists below length 3, so every state space is small."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        sorts = self.random.choices(list(INITIAL), [4, 4, 4, 2, 1], k=self.random.randint(2, 5))
        self.parameters = {f"p{i}": sort for i, sort in enumerate(sorts)}

    def text(self):
        header = ", ".join(f"{name}: {sort}" for name, sort in self.parameters.items())
        summands = [self.summand() for _ in range(self.random.randint(3, 7))]
        initial = ", ".join(INITIAL[sort] for sort in self.parameters.values())
        body = "\n + ".join(summands)
        return f"{HEADER}proc P({header}) =\n   {body};\ninit P({initial});\n"

    def invariant(self):
        """True in every reachable state, and spread over the parameters."""
        bounds = {"Nat": "{} <= 2", "List(D)": "#{} <= 2"}
        facts = [bounds[s].format(p) for p, s in self.parameters.items() if s in bounds] or ["true"]
        either = self.term("Bool", self.parameters, 1)
        return f"({' && '.join(facts)}) && (({either}) || !({either}))"

    def cut(self, most_components, invariant=None):
        names = self.random.sample(list(self.parameters), len(self.parameters))
        count = self.random.randint(2, min(most_components, len(names)))
        shared = names[count:][:1] if self.random.random() < 0.3 else []
        return Cut(
            parameters=[names[k::count] for k in range(count - 1)],
            shared=shared,
            invariant=invariant,
            use_next_state=invariant is not None and self.random.random() < 0.5,
            split_summands=self.random.random() < 0.2,
        )

    def summand(self):
        scope, sums, condition = dict(self.parameters), [], []
        for i in range(self.random.choice([0, 0, 1, 1, 2])):
            shadows = self.random.random() < 0.25 and not sums
            name = self.random.choice(list(self.parameters)) if shadows else f"e{i}"
            sort = self.random.choice(["Bool", "D", "Nat"])
            scope.pop(name, None)
            if sort == "Nat":
                bound = self.term("Nat", scope, 1)
                condition.append(f"{name} {self.random.choice(['<=', '<=', '=='])} {bound}")
            scope[name] = sort
            sums.append(f"{name}: {sort}")
        condition += [self.term("Bool", scope, 2) for _ in range(self.random.randint(0, 2))]
        lists = [name for name, sort in scope.items() if sort == "List(D)"]
        if lists and self.random.random() < 0.4:
            # Defined only thanks to the first conjunct, which another component may hold.
            queue = self.random.choice(lists)
            condition += [f"{queue} != []", f"head({queue}) != {self.term('D', scope, 1)}"]
        written = self.random.sample(list(self.parameters), self.random.choice([0, 1, 1, 2, 2]))
        written += [
            p for p in self.parameters if p not in written and any(s.startswith(p) for s in sums)
        ]
        updates = ", ".join(f"{p} = {self.term(self.parameters[p], scope, 2)}" for p in written)
        actions = [self.action(scope) for _ in range(self.random.choice([0, 1, 1, 1, 2, 3]))]
        prefix = f"sum {', '.join(sums)}. " if sums else ""
        guard = " && ".join(f"({part})" for part in condition) or "true"
        return f"({prefix}({guard}) -> {'|'.join(actions) or 'tau'} . P({updates}))"

    def action(self, scope):
        name, sorts = self.random.choice(
            [
                ("a", []),
                ("h", []),
                ("b", ["Bool"]),
                ("n", ["Nat"]),
                ("d", ["D"]),
                ("m", ["Nat", "D"]),
            ]
        )
        arguments = ", ".join(self.term(sort, scope, 1) for sort in sorts)
        return f"{name}({arguments})" if sorts else name

    def term(self, sort, scope, depth):
        names = [name for name, other in scope.items() if other == sort]
        if depth == 0 or self.random.random() < 0.25:
            if names and self.random.random() < 0.85:
                return self.random.choice(names)
            return self.random.choice(CONSTANTS[sort])
        template, *sorts = self.random.choice(FORMS[sort])
        if "exists" in template:
            bound = self.random.choice([*scope, "q"])
            body = self.term("Bool", {**scope, bound: "D"}, depth - 1)
            return f"(exists {bound}: D. {body})"
        return template.format(*(self.term(inner, scope, depth - 1) for inner in sorts))


CONSTANTS = {
    "Bool": ["true", "false"],
    "Nat": ["0", "Pos2Nat(1)", "Pos2Nat(2)"],
    "D": ["d1", "d2", "d3"],
    "List(D)": ["[d2]", "[d1, d3]", "tail([d1])"],
    "D -> Bool": ["none"],
}
FORMS = {
    "Bool": [
        ("(!{})", "Bool"),
        ("({} && {})", "Bool", "Bool"),
        ("({} || {})", "Bool", "Bool"),
        ("({} => {})", "Bool", "Bool"),
        ("({} == {})", "D", "D"),
        ("({} == {})", "Nat", "Nat"),
        ("({} == {})", "List(D)", "List(D)"),
        ("({} != {})", "Bool", "Bool"),
        ("({} < {})", "Nat", "Nat"),
        ("({} in {})", "D", "List(D)"),
        ("{}({})", "D -> Bool", "D"),
        ("exists",),
    ],
    "Nat": [
        ("(({} + 1) mod 3)", "Nat"),
        ("(({} + {}) mod 3)", "Nat", "Nat"),
        ("if({}, {}, {})", "Bool", "Nat", "Nat"),
        ("(#{})", "List(D)"),
    ],
    "D": [
        ("next({})", "D"),
        ("if({}, {}, {})", "Bool", "D", "D"),
        ("if({0} == [], d2, head({0}))", "List(D)"),
    ],
    "List(D)": [
        ("if(#{0} < 2, {0} <| {1}, {0})", "List(D)", "D"),
        ("if({0} == [], {0}, tail({0}))", "List(D)"),
    ],
    "D -> Bool": [("{}[{} -> {}]", "D -> Bool", "D", "Bool")],
}
