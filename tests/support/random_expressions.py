"""Seeded random mCRL2 expressions, as text, that are meant to have a given sort."""

import random

DECLARATIONS = """
sort D = struct d1 | d2;
     T = struct leaf?is_leaf | node(value: Int, next: T)?is_node;
     Row = List(Nat);
     Function = D -> Nat;
map  size: Pos -> Pos;
     size: Int -> Int;
     size: D -> Nat;
     twice: Nat -> Nat;
var  k: Nat; m: Int; q: Pos; e: D;
eqn  twice(0) = 0;
     k > 0 -> twice(k) = 2 * k;
     size(q) = q;
     size(m) = -m;
     size(e) = if(e == d1, 0, 1);
"""

# For each sort: a parameter, its initial value, and the forms of its expressions, in which <S>
# stands for an expression of sort S.
SORTS = {
    "Bool": ("b", "true", """true ; false ; !<Bool> ; <Bool> && <Bool> ; <Bool> || <Bool> ;
        <Bool> => <Bool> ; <Bool> == <Bool> ; <Int> < <Int> ; <Nat> >= <Pos> ; <Real> <= <Real> ;
        <Nat> != <Int> ; <D> == <D> ; <Nat> in <Row> ; <D> in <Set(D)> ; <Nat> in <FSet(Nat)> ;
        <D> in <Bag(D)> ; <Row> == <Row> ; <Row> == [] ; <FSet(Nat)> <= <FSet(Nat)> ;
        <Set(D)> == <FSet(D)> ; is_node(<T>) ; exists x: D. x == <D> ; forall y: Bool. <Bool>"""),
    "Pos": ("p", "3", """1 ; 2 ; 18446744073709551617 ; <Pos> + <Nat> ; <Pos> * <Pos> ;
        succ(<Nat>) ; max(<Pos>, <Int>) ; min(<Pos>, <Pos>) ; size(<Pos>) ; Int2Pos(<Int>)"""),
    "Nat": ("n", "2", """0 ; <Pos> ; <Nat> + <Nat> ; <Nat> * <Nat> ; <Nat> div <Pos> ;
        <Int> mod <Pos> ; abs(<Int>) ; #<Row> ; #<FSet(Nat)> ; l . <Nat> ; head(l ++ <Row>) ;
        twice(<Nat>) ; size(<D>) ; count(<D>, <Bag(D)>) ; <Function>(<D>) ; pred(<Pos>) ;
        Int2Nat(<Int>) ; z + z whr z = <Nat> end"""),
    "Int": ("i", "-4", """<Nat> ; -<Int> ; <Int> - <Int> ; <Int> + <Int> ; <Int> * <Int> ;
        <Int> div <Pos> ; pred(<Int>) ; min(<Int>, <Int>) ; floor(<Real>) ; value(<T>) ;
        exp(<Int>, 2) ; size(<Int>)"""),
    "Real": ("r", "1 / 2", """<Int> ; <Int> / <Pos> ; <Real> + <Real> ; <Real> * <Real> ;
        -<Real> ; <Real> - <Real> ; max(<Real>, <Real>)"""),
    "D": ("d", "d2", "d1 ; d2"),
    "T": ("t", "node(1, leaf)", "leaf ; node(<Int>, <T>) ; next(<T>)"),
    "Row": ("l", "[1, 0]", """[] ; [<Nat>] ; [<Nat>, <Nat>] ; <Nat> |> <Row> ; <Row> <| <Nat> ;
        <Row> ++ <Row> ; tail(<Row>) ; rtail(<Row>) ; head(ll ++ <List(Row)>)"""),
    "List(Row)": ("ll", "[[], [3]]", "[] ; [<Row>, <Row>] ; <Row> |> <List(Row)>"),
    "FSet(Nat)": ("fs", "{2, 0}", """{} ; {<Nat>, <Nat>} ; <FSet(Nat)> + <FSet(Nat)> ;
        <FSet(Nat)> - <FSet(Nat)> ; <FSet(Nat)> * <FSet(Nat)>"""),
    "FSet(D)": ("fd", "{d1}", "{} ; {<D>} ; <FSet(D)> * <Set(D)>"),
    "Set(D)": ("s", "{d2}", """<FSet(D)> ; { x: D | x == <D> || <Bool> } ; <Set(D)> + <Set(D)> ;
        <Set(D)> * <Set(D)> ; <Set(D)> - <Set(D)> ; !s ; Bag2Set(g)"""),
    "Bag(D)": ("g", "{d1: 2}", """{:} ; {<D>: <Nat>, <D>: <Pos>} ; { x: D | <Nat> } ;
        <Bag(D)> + <Bag(D)> ; Set2Bag(s)"""),
    "Function": ("f", "lambda x: D. 0", "lambda x: D. <Nat> ; <Function>[<D> -> <Nat>]"),
}  # fmt: skip
_FORMS = {sort: [form.strip() for form in forms.split(";")] for sort, (*_, forms) in SORTS.items()}


def expression(generator, sort, depth, careless=0.0):
    """With the chance `careless` an operand gets no brackets, and so may parse differently."""
    if depth <= 0:
        plain = [form for form in _FORMS[sort] if "<" not in form and " " not in form]
        return generator.choice([SORTS[sort][0], *plain[:3]])
    text = generator.choice([*_FORMS[sort], f"if(<Bool>, <{sort}>, <{sort}>)"])
    for inner in SORTS:
        while f"<{inner}>" in text:
            operand = expression(generator, inner, depth - generator.randint(1, 2), careless)
            if not operand.isalnum() and generator.random() >= careless:
                operand = f"({operand})"
            text = text.replace(f"<{inner}>", operand, 1)
    return text


def expressions(seed, amount, depth=3, careless=0.0):
    generator = random.Random(seed)
    sorts = generator.choices(list(SORTS), [len(forms) for forms in _FORMS.values()], k=amount)
    return [(sort, expression(generator, sort, depth, careless)) for sort in sorts]


def specification(typed):
    """One state with one step for each (sort, expression), which shows the expression's value."""
    actions = " ".join(f"a{index}: {sort};" for index, (sort, _) in enumerate(typed))
    parameters = ", ".join(f"{name}: {sort}" for sort, (name, *_) in SORTS.items())
    summands = "\n + ".join(f"a{index}({text}) . P()" for index, (_, text) in enumerate(typed))
    initial = ", ".join(value for _, value, _ in SORTS.values())
    return f"{DECLARATIONS}act {actions}\nproc P({parameters}) =\n{summands};\ninit P({initial});\n"
