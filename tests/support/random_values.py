"""Seeded random expressions over all of the data language, many of them undefined."""

import random
import re

DECLARATIONS = """
sort D = struct d1 | d2 | d3;
     T = struct leaf?is_leaf | node(value: Int, next: T)?is_node | mark(owner: D, value: Int);
     C;
cons c1, c2: C;
map  lost: Nat -> Bool;
     half: Nat -> Nat;
     total: List(Nat) -> Nat;
     case: D # Nat # Nat # Nat -> Nat;
     zero: Nat -> Nat;
     plus: Nat -> Nat -> Nat;
     small: Int -> Bool;
var  k, j, h: Nat; m: Int; ks: List(Nat); e: D;
eqn  k mod 2 == 0 -> half(k) = k div 2;
     total([]) = 0;
     total(k |> ks) = k + total(ks);
     case(e, k, k, k) = k;
     case(d1, k, j, h) = k;
     case(d2, k, j, h) = j;
     case(d3, k, j, h) = h;
     zero(k) = 0;
     plus(k)(j) = k + j;
     small(m) = -2 <= m && m < 3;
"""

# For each sort: its mCRL2 name, its atoms, an undefined term, and its forms. <S> is an operand.
SORTS = {
    "B": ("Bool", "true ; false", "lost(0) ; lost(1)", """!<B> ; <B> && <B> ; <B> || <B> ;
        <B> => <B> ; <N> in <L> ; <N> in <FS> ; <D> in <S> ; <N> in <SN> ; <D> in <G> ;
        <N> in <FB> ; is_node(<T>) ; small(<I>) ; exists x: D. x != <D> && <B> ;
        forall x: D. x == <D> => x in <S> ; exists y: Nat. y < 3 && y > <N> ; <F> == <F>"""),
    "P": ("Pos", "1 ; 2 ; 3", "Nat2Pos(0)", """18446744073709551615 ; <P> + <P> ; <P> + <N> ;
        <N> + <P> ; <P> * <P> ; succ(<P>) ; succ(<N>) ; max(<P>, <I>) ; max(<N>, <P>) ;
        max(<P>, <P>) ; min(<P>, <P>) ; Int2Pos(<I>) ; Nat2Pos(<N>) ; Real2Pos(<R>) ;
        exp(<P>, 2)"""),
    "N": ("Nat", "Int2Nat(0) ; Pos2Nat(1) ; Pos2Nat(2)", "half(1) ; Int2Nat(-1)", """Pos2Nat(<P>) ;
        <N> + <N> ; <N> * <N> ; <N> div <P> ; <N> mod <P> ; <I> mod <P> ; abs(<I>) ; pred(<P>) ;
        max(<N>, <I>) ; max(<I>, <N>) ; min(<N>, <N>) ; sqrt(<N>) ; Int2Nat(<I>) ; Real2Nat(<R>) ;
        #<L> ; #<L> ; #<FS> ; #<FB> ; <L> . <N> ; head(<L>) ; rhead(<L>) ; pick(<FS>) ; half(<N>) ;
        total(<L>) ; case(<D>, <N>, <N>, <N>) ; count(<D>, <G>) ; count(<N>, <FB>) ; <F>(<D>) ;
        <U>(<N>) ; z + z whr z = <N> end"""),
    "I": ("Int", "Nat2Int(0) ; Pos2Int(2) ; -1 ; -3", "value(leaf)", """Nat2Int(<N>) ;
        Pos2Int(<P>) ; -<P> ; -<N> ; -<I> ; <P> - <P> ; <N> - <N> ; <I> - <I> ; <I> + <I> ;
        <I> * <I> ; <I> div <P> ; pred(<N>) ; pred(<I>) ; succ(<I>) ; min(<I>, <I>) ;
        max(<I>, <I>) ; floor(<R>) ; ceil(<R>) ; round(<R>) ; Real2Int(<R>) ; value(<T>) ;
        exp(<I>, 3)"""),
    "R": ("Real", "Nat2Real(0) ; 1 / 2 ; -7 / 2 ; Pos2Real(2)", "1 / 0", """Int2Real(<I>) ;
        <I> / <I> ; <N> / <N> ; <R> / <R> ; <R> + <R> ; <R> - <R> ; <R> * <R> ; -<R> ; abs(<R>) ;
        succ(<R>) ; min(<R>, <R>) ; max(<R>, <R>) ; exp(<R>, -2)"""),
    "D": ("D", "d1 ; d2 ; d3", "owner(leaf)", "owner(<T>)"),
    "C": ("C", "c1 ; c2", "c1", "c2"),
    "T": ("T", "leaf ; node(1, leaf)", "next(leaf)", "node(<I>, <T>) ; mark(<D>, <I>) ; next(<T>)"),
    "L": ("List(Nat)", "nil ; [0] ; [1, 0, 2]", "tail(nil)", """[<N>, <N>] ; <N> |> <L> ;
        <L> <| <N> ; <L> ++ <L> ; tail(<L>) ; rtail(<L>)"""),
    "FS": ("FSet(Nat)", "fs ; {0} ; {2, 0}", "{half(1)}", """{<N>, <N>} ; <FS> + <FS> ;
        <FS> - <FS> ; <FS> * <FS> ; <FS> * <SN> ; <FS> - <SN>"""),
    "SN": ("Set(Nat)", "sn ; !sn", "sn + {half(1)}", """{ w: Nat | w > <N> } ; <SN> + <SN> ;
        <SN> * <SN> ; <SN> - <SN> ; !<SN> ; <SN> + <FS>"""),
    "S": ("Set(D)", "s ; !s", "s + {owner(leaf)}", """{ v: D | v == <D> || <B> } ; <S> + {<D>} ;
        <S> + <S> ; <S> * <S> ; <S> - <S> ; !<S> ; Bag2Set(<G>)"""),
    "FB": ("FBag(Nat)", "fb ; {0: 1}", "{half(1): 1}", """{<N>: <N>, <N>: <P>} ; <FB> + <FB> ;
        <FB> - <FB> ; <FB> * <FB>"""),
    "G": ("Bag(D)", "g", "g + {owner(leaf): 1}", """{ u: D | if(u == <D>, <N>, 0) } ; <G> + <G> ;
        <G> + {<D>: <N>} ; <G> - <G> ; <G> * <G> ; Set2Bag(<S>)"""),
    "F": ("D -> Nat", "f", "f[owner(leaf) -> 1]", """lambda t: D. if(t == <D>, <N>, <N>) ;
        <F>[<D> -> <N>] ; <F>[<D> -> <N>]"""),
    "U": ("Nat -> Nat", "zero ; half", "plus(half(1))", """plus(<N>) ; lambda o: Nat. o + <N> ;
        lambda o: Nat. if(o < <N>, <N>, o) ; <U>[<N> -> <N>] ; <U>[<N> -> <N>]"""),
}  # fmt: skip
_ORDERED = ["B", "P", "N", "N", "I", "I", "R", "D", "C", "T", "L", "FS", "FB", "S", "G"]
_PARAMETERS = "nil: List(Nat), fs: FSet(Nat), sn: Set(Nat), s: Set(D), fb: FBag(Nat), g: Bag(D)"
_INITIAL = "[], {1}, {0, 3}, {d2}, {1: 2, 2: 1}, {d1: 2, d3: 1}"


def _options(text):
    return [option.strip() for option in text.split(";")]


def expression(generator, sort, depth, undefined):
    """`undefined` is the chance that an atom is an undefined term."""
    _, atoms, stuck, forms = SORTS[sort]
    if depth <= 0:
        return generator.choice(_options(stuck if generator.random() < undefined else atoms))
    form = generator.choice([*_options(forms), f"if(<B>, <{sort}>, <{sort}>)"])
    if sort == "B" and generator.random() < 0.6:
        operand = generator.choice(_ORDERED)
        form = f"<{operand}> {generator.choice(['==', '!=', '<', '<=', '>', '>='])} <{operand}>"

    def fill(match):
        return f"({expression(generator, match[1], depth - generator.randint(1, 2), undefined)})"

    return re.sub(r"<([A-Z]+)>", fill, form)


def expressions(seed, amount, undefined, depth=3):
    generator = random.Random(seed)
    sorts = generator.choices([*SORTS, "B", "B", "B", "N", "I"], k=amount)
    return [(sort, expression(generator, sort, depth, undefined)) for sort in sorts]


def specification(typed):
    """One state, with a step for each (sort, expression) that shows the expression's value."""
    actions = " ".join(f"a{i}: {SORTS[sort][0]};" for i, (sort, _) in enumerate(typed))
    summands = "\n + ".join(f"a{i}({text}) . P()" for i, (_, text) in enumerate(typed))
    return (
        f"{DECLARATIONS}act {actions}\nproc P({_PARAMETERS}, f: D -> Nat) =\n{summands};\n"
        f"init P({_INITIAL}, lambda q: D. 0);\n"
    )
