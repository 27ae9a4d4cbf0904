"""Seeded random linear processes with about six small parameters, many of which labels show.

Whatever the cut, several values then have to cross it in one step.
"""

from .kinds import KINDS
from .specifications import Specification, Terms

_STRUCTURES = "PPVVWWSTEUAR"
_INDICES = {**dict.fromkeys("VWTUA", "N"), **dict.fromkeys("SE", "D")}
_FLAGS = [(), ("-n",), ("-n",), ("-n", "-o")]


def linear_specification(rng):
    special = sorted(set(rng.choices(_STRUCTURES, k=rng.choice([0, 0, 1, 1, 1, 2]))))
    terms = Terms(rng, special)
    terms.twist, terms.globals, terms.partial = None, {}, rng.choice([0, 0.3])
    kinds = [*special, *rng.choices(special, k=rng.choice([0, 1]) if special else 0)]
    kinds += rng.choices("NNNNBD", k=(5 if special else 6) - len(kinds))
    rng.shuffle(kinds)
    scope = {f"p{kind}{i}": kind for i, kind in enumerate(kinds)}
    actions = {}
    # A structure is unfolded only if several of its parts change.
    written = [*scope, *(name for name in [*scope, *scope] if scope[name] in special)]
    summands = [_summand(rng, terms, scope, actions, [name]) for name in written]
    summands += [_summand(rng, terms, scope, actions, []) for _ in range(rng.randint(1, 2))]
    declared = " ".join(
        f"{name}: {' # '.join(f'({KINDS[kind].sort})' for kind in shown)};" if shown else f"{name};"
        for name, shown in actions.items()
    )
    head = ", ".join(f"{name}: {KINDS[kind].sort}" for name, kind in scope.items())
    return Specification(
        f"{terms.declarations()}\nact {declared}",
        ((f"P({head})", tuple(summands)),),
        f"init P({', '.join(map(terms.constant, kinds))});",
        rng.choice(_FLAGS),
    )


def _summand(rng, terms, parameters, actions, written):
    """One that writes nothing shows several parameters at once."""
    scope, conditions, sums = dict(parameters), [], ""
    index = _INDICES.get(parameters[written[0]]) if written else None
    if written and rng.random() < (0.6 if index else 0.25):
        scope["e"] = kind = index or rng.choice("NBD")
        sums = f"sum e: {KINDS[kind].sort}. "
        conditions.append(KINDS[kind].bound.format("e"))
    if rng.random() < 0.4:
        conditions.append(terms.term("B", scope, 1, rng.random() < 0.1))
    shown = rng.sample(list(scope), rng.choice([0, 0, 1, 2]) if written else rng.randint(2, 5))
    arguments = [
        terms.term(scope[name], scope, 1, True) if rng.random() < 0.15 else name for name in shown
    ]
    name = "a" + "".join(scope[name] for name in shown)
    actions[name] = [scope[name] for name in shown]
    action = f"{name}({', '.join(arguments)})" if shown else rng.choice([name, name, "tau"])
    if written and rng.random() < 0.2:
        written = dict.fromkeys([*written, rng.choice(list(parameters))])
    updates = ", ".join(f"{name} = {_value(rng, terms, scope, name)}" for name in written)
    guard = " && ".join(f"({condition})" for condition in conditions) or "true"
    return f"({sums}({guard}) -> {action} . P({updates}))"


def _value(rng, terms, scope, name):
    """Constants and copies keep the state space small."""
    kind = scope[name]
    if kind in "NBD" and rng.random() < 0.6:
        return terms.constant(kind) if rng.random() < 0.7 else terms.term(kind, scope, 0)
    if kind in _INDICES and scope.get("e") == _INDICES[kind]:
        scope = {other: k for other, k in scope.items() if k != scope["e"] or other == "e"}
    return terms.term(kind, scope, 1, True)
