"""Seeded linear processes whose state is in lists, records, functions and sets, nested at random.

Indices are constants, sum variables, parameters or parts of the state, and a careless model also
takes them out of range and uses partial functions.
"""

import random
from typing import NamedTuple

PRELUDE = """
sort D = struct d0 | d1 | d2;
     Maybe = struct none?is_none | some(held: D)?is_some;
map  turn, most: D -> D;
var  d: D;
eqn  turn(d0) = d1; turn(d1) = d2; turn(d2) = d0;
     d != d2 -> most(d) = d1;
"""
CONSTANTS = {
    "Bool": ["false", "true"],
    "D": ["d0", "d1", "d2"],
    "Nat": ["Pos2Nat(1)", "0", "Pos2Nat(2)"],
    "Maybe": ["some(d0)", "some(d1)", "none"],
}
INDICES = ["Nat", "Nat", "D", "Bool"]


class Type(NamedTuple):
    name: str
    kind: str = "scalar"
    parts: tuple = ()
    index: str = "Nat"
    size: int = 0


SCALARS = {name: Type(name) for name in CONSTANTS}
BOOL = SCALARS["Bool"]
QUEUE = Type("List(D)")
# The second keeps the queue short too, but in a way that the ranges of single variables miss.
FILLERS = [
    "sum e: D. (#q < 1) -> showD(e) . P(q = q <| e)",
    "sum e: D. (room > 0) -> showD(e) . P(q = q <| e, room = max(0, room - 1))",
]


class Model:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.careless = self.random.choice([0, 0, 0.03, 0.1])
        self.declarations = [PRELUDE]
        self.types = list(SCALARS.values())
        self.scope = {}

    def chance(self, probability):
        return self.random.random() < probability

    def pick(self, *options):
        return self.random.choice(options)

    def new_type(self, depth):
        if not depth:
            return SCALARS[self.pick("Bool", "Bool", "D", "D", "Nat", "Maybe")]
        kind = self.pick("list", "list", "record", "function", "function", "Set", "FSet")
        count = {"record": 2, "Set": 0, "FSet": 0}.get(kind, 1)
        parts = tuple(self.new_type(self.random.randrange(depth)) for _ in range(count))
        index = "Nat" if kind == "list" else self.pick(*INDICES)
        made = Type(f"T{len(self.types)}", kind, parts, index, self.pick(2, 3, 3))
        self.types.append(made)
        self.declarations.append(self.declaration(made))
        return made

    def declaration(self, t):
        n = t.name
        if t.kind == "record":
            a, b = (part.name for part in t.parts)
            return f"""sort {n} = struct r{n}(a{n}: {a}, b{n}: {b});
                map set{n}: {n} # {a} -> {n}; var x, y: {a}; z: {b};
                eqn set{n}(r{n}(x, z), y) = r{n}(y, z);"""
        if not t.parts:
            return f"sort {n} = {t.kind}({t.index});"
        e = t.parts[0].name
        if t.kind == "function":
            return f"""sort {n} = {t.index} -> {e}; map base{n}: {n}; var x: {t.index};
                eqn {self.pick(f"base{n}(x) =", f"base{n} = lambda y: {t.index}.")}
                    {self.constant(t.parts[0])};"""
        put = self.pick(
            f"k == 0 -> put{n}(x |> l, k, y) = y |> l;"
            f"k > 0 -> put{n}(x |> l, k, y) = x |> put{n}(l, Int2Nat(k - 1), y);",
            f"put{n}([], k, y) = [];"
            f"put{n}(x |> l, k, y) = if(k == 0, y |> l, x |> put{n}(l, max(0, k - 1), y));",
            f"put{n}(l, k, y) = if(k == 0, y |> tail(l), head(l) |> put{n}(r, Int2Nat(k - 1), y))"
            " whr r = tail(l) end;",
        )
        count = self.pick(
            f"count{n}(x |> l, y) = if(x == y, 1, 0) + count{n}(l, y);",
            f"x == y -> count{n}(x |> l, y) = succ(count{n}(l, y));"
            f"x != y -> count{n}(x |> l, y) = count{n}(l, y);",
            f"count{n}(y |> l, y) = 1; x != y -> count{n}(x |> l, y) = count{n}(l, y);",
        )
        return f"""sort {n} = List({e});
            map put{n}: {n} # Nat # {e} -> {n}; count{n}: {n} # {e} -> Nat;
            var x, y: {e}; l: {n}; k: Nat; eqn {put} count{n}([], y) = 0; {count}"""

    def constant(self, t):
        if t.kind == "scalar":
            return self.pick(*CONSTANTS[t.name])
        if t.kind == "list":
            return f"[{', '.join(self.constant(t.parts[0]) for _ in range(t.size))}]"
        if t.kind == "record":
            return f"r{t.name}({', '.join(map(self.constant, t.parts))})"
        point = self.pick(*CONSTANTS[t.index])
        if t.kind == "function":
            return f"base{t.name}" + self.pick("", f"[{point} -> {self.constant(t.parts[0])}]")
        finite = self.pick(f"{{{point}}}", f"({{{point}}} - {{{point}}})")
        everything = f"{{x: {t.index} | x == {point}}}"
        return finite if t.kind == "FSet" or not self.chance(0.2) else everything

    def index(self, t, depth):
        sort = SCALARS[t.index]
        index = self.term(sort, depth if self.chance(0.2) else 0)
        if t.index == "D" and "q" in self.scope and self.chance(0.5):
            index = "head(q)"
        elif (own := f"i{t.index}") in self.scope and self.chance(0.5):
            index = own
        fits = t.kind != "list" or t.size == 3 or self.chance(4 * self.careless)
        return index if fits else f"({index} mod 2)"

    def places(self, wanted):
        """Each way to read a value of a type from the variables, with holes for the indices."""
        found = [(name, t, ()) for name, t in self.scope.items()]
        for text, t, indexed in found:
            if t.kind == "record":
                fields = zip("ab", t.parts, strict=True)
                found += [(f"{f}{t.name}({text})", part, indexed) for f, part in fields]
            elif t.kind in ("list", "function"):
                read = f"({text} . %s)" if t.kind == "list" else f"{text}(%s)"
                found.append((read, t.parts[0], (*indexed, t)))
        return [(text, indexed) for text, t, indexed in found if t == wanted]

    def read(self, t, depth):
        places = [(text, indexed) for text, indexed in self.places(t) if depth >= 0 or not indexed]
        if not places or self.chance(0.25 if t.kind == "scalar" else 0.08):
            return self.constant(t)
        text, indexed = self.pick(*places)
        return text % tuple(self.index(outer, depth - 1) for outer in indexed)

    def term(self, t, depth):
        if depth <= 0:
            return self.read(t, depth - self.chance(0.8))
        if self.chance(0.12):
            parts = self.term(BOOL, depth - 1), self.term(t, depth - 1), self.term(t, depth - 1)
            return f"if({', '.join(parts)})"
        if t.kind != "scalar":
            return self.changed(t, self.term(t, self.pick(0, 0, depth - 1)), depth - 1)
        return self.read(t, depth) if self.chance(0.35) else self.scalar(t, depth - 1)

    def changed(self, t, old, depth):
        if t.kind == "record":
            first, second = (self.term(part, depth + 1) for part in t.parts)
            return self.pick(
                f"set{t.name}({old}, {first})", f"r{t.name}(a{t.name}({old}), {second})"
            )
        index = self.index(t, depth)
        if not t.parts:
            other = self.pick(f"{{{index}}}", f"{{{index}}}", self.read(t, depth))
            if t.kind == "Set" and self.chance(0.1) and "{" not in old:
                return f"(!{old})"
            return f"({old} {self.pick(*'+++--*')} {other})"
        new = self.term(t.parts[0], depth + self.chance(0.7))
        if t.kind == "function":
            return f"{old}[{index} -> {new}]"
        if self.chance(self.careless):
            return f"tail({old})"
        shifts = f"(tail({old}) <| {new})", f"([{new}] ++ rtail({old}))"
        return self.pick(*shifts) if self.chance(0.25) else f"put{t.name}({old}, {index}, {new})"

    def scalar(self, t, depth):
        if t.name == "Bool":
            return self.test(depth)
        d = self.term(SCALARS["D"], depth)
        if t.name == "Maybe":
            return f"some({d})"
        if t.name == "D":
            partial = self.pick(f"most({d})", f"held({self.term(SCALARS['Maybe'], depth)})")
            return partial if self.chance(3 * self.careless) else f"turn({d})"
        n, other = self.term(t, depth), self.pick(*self.types)
        if other.kind == "list":
            whole, part = self.term(other, depth), self.term(other.parts[0], depth)
            return f"(count{other.name}({whole}, {part}) mod 3)"
        if other.kind == "FSet":
            return f"(#{self.read(other, depth)} mod 3)"
        return f"Int2Nat({n} - 1)" if self.chance(self.careless) else f"(({n} + 1) mod 3)"

    def test(self, depth):
        if self.chance(0.25):
            left, right = self.term(BOOL, depth), self.term(BOOL, depth)
            return f"({self.pick('', '!')}{left} {self.pick('&&', '||', '||', '=>')} {right})"
        if self.chance(0.15):
            name, sort = f"q{len(self.scope)}", self.pick("Nat", "D")
            self.scope[name] = SCALARS[sort]
            body, bound = self.test(depth), f"{name} < 3" if sort == "Nat" else "true"
            del self.scope[name]
            quantifier, connective = self.pick(("exists", "&&"), ("forall", "=>"))
            return f"({quantifier} {name}: {sort}. {bound} {connective} {body})"
        t = self.pick(*self.types)
        left = self.read(t, depth)
        if t.kind in ("Set", "FSet", "list") and self.chance(0.7):
            member = self.term(t.parts[0], depth) if t.parts else self.index(t, depth)
            return f"({member} in {left})"
        if t.name == "Maybe":
            return f"is_some({left})"
        ordered = t.kind in ("scalar", "FSet") and self.chance(0.4)
        operator = self.pick("<", "<=", ">=") if ordered else self.pick("==", "!=", "!=")
        return f"({left} {operator} {self.term(t, depth)})"

    def summand(self, parameters, shown, queued):
        sums = {f"i{sort}": SCALARS[sort] for sort in INDICES if self.chance(0.5)}
        self.scope = parameters | sums | ({"q": QUEUE} if queued and self.chance(0.5) else {})
        bounds = [
            f"{name} {self.pick('< 3', '< 3', '<= 1', '<= n')}"
            for name, t in sums.items()
            if t.name == "Nat"
        ]
        guard = " && ".join([*bounds, self.term(BOOL, 2) if self.chance(0.7) else "true"])
        written = [name for name in parameters if self.chance(0.8 if name[0] == "s" else 0.4)]
        updates = ", ".join(f"{name} = {self.term(parameters[name], 2)}" for name in written)
        if "q" in self.scope:
            guard += "" if self.chance(3 * self.careless) else " && q != []"
            updates += ", " * bool(updates) + "q = tail(q)"
        label = self.pick(*shown)
        declared = ", ".join(f"{name}: {t.name}" for name, t in sums.items())
        action = f"show{label.name}({self.term(label, self.pick(0, 0, 1))})"
        return f"{f'sum {declared}. ' if sums else ''}({guard}) -> {action} . P({updates})"

    def text(self):
        parameters = {f"s{k}": self.new_type(self.pick(1, 2, 3)) for k in range(self.pick(1, 1, 2))}
        parameters |= {"n": SCALARS["Nat"], "c": SCALARS["D"]}
        shown, queued = self.types, self.chance(0.25)
        summands = [self.summand(parameters, shown, queued) for _ in range(self.pick(3, 4, 5))]
        initial = list(map(self.constant, parameters.values()))
        if queued:
            summands.append(self.pick(*FILLERS))
            parameters |= {"q": QUEUE, "room": SCALARS["Nat"]}
            initial += ["[]", "2"]
        return "\n".join(
            [
                *self.declarations,
                "act " + " ".join(f"show{t.name}: {t.name};" for t in shown),
                f"proc P({', '.join(f'{name}: {t.name}' for name, t in parameters.items())}) =",
                "\n + ".join(summands) + ";",
                f"init P({', '.join(initial)});",
            ]
        )


def structured_model(seed):
    return Model(seed).text()
