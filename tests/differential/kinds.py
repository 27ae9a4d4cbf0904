"""The kinds of data in random specifications. Every form keeps the number of values small.

In a form, `<K>` is an operand of kind K, and `<K'>` is one term wherever it stands in that form.
Alternatives are separated by semicolons.
"""

from typing import NamedTuple


class Kind(NamedTuple):
    sort: str
    constants: str
    forms: str = ""
    views: dict[str, str] = {}  # noqa: RUF012
    """Forms of other kinds that look into this one."""
    partial: dict[str, str] = {}  # noqa: RUF012
    """Forms, by their kind, that may be undefined or leave a parameter's shape."""
    declarations: str = ""
    bound: str | None = None
    """The condition under which a sum ranges over `{}`; None if no sum can."""


BASIC = {
    "B": Kind(
        "Bool",
        "true; false",
        """!<B>; <B> && <B>; <B> || <B>; <B> => <B>; <B> != <B>; <D> == <D>; <D> != <D>; <D> < <D>;
        <N> == <N>; <N> < <N>; exists q: D. q != <D> && next(q) == <D>""",
        bound="true",
    ),
    "D": Kind(
        "D",
        "d1; d2; d3",
        "next(<D>); if(<B>, <D>, <D>)",
        declarations="""sort D = struct d2 | d1 | d3; map next: D -> D;
            eqn next(d1) = d2; next(d2) = d3; next(d3) = d1;""",
        bound="true",
    ),
    "N": Kind(
        "Nat",
        "0; Pos2Nat(1); Pos2Nat(2)",
        "(<N> + 1) mod 3; (<N> + <N>) mod 3; max(0, <N> - 1); if(<B>, <N>, <N>)",
        partial={"N": "Int2Nat(<N> - 1)"},
        bound="{} < 3",
    ),
}

VALUES = {
    "I": Kind(
        "Int",
        "-1; Nat2Int(0)",
        "-<I>; <N> - 1; max(-1, <I> - 1)",
        {"N": "abs(<I>)", "B": "<I> < 0; <I> == <I>"},
        bound="-2 < {0} && {0} < 2",
    ),
    "Q": Kind("Real", "1 / 2; 1 / 3", "1 - <Q>", {"B": "<Q> < <Q>", "N": "Int2Nat(round(<Q>))"}),
    "L": Kind(
        "List(D)",
        "nil; [d1]; [d3, d1]",
        """if(#<L'> < 2, <L'> <| <D>, <L'>); if(#<L'> < 2, <D> |> <L'>, nil); [<D>];
        if(<L'> == [], <L'>, tail(<L'>))""",
        {
            "B": "<D> in <L>; <L> == <L>; <L'> != [] && head(<L'>) != <D>",
            "N": "#<L>",
            "D": "if(<L'> == [], d2, rhead(<L'>))",
        },
        {"D": "head(<L>); <L> . <N>"},
        "map nil: List(D); eqn nil = [];",
        "#{} < 2",
    ),
    "S": Kind(
        "Set(D)",
        "empty; empty + {d1}; !(empty + {d2})",
        """<S> + {<D>}; <S> - {<D>}; <S> + {<D>}; { v: D | v != <D> }; { w: D | w != <D> };
        if(<B>, <S>, !empty)""",
        {"B": "<D> in <S>; <D> in <S>; <S> == <S>; <S> <= <S>; forall q: D. q in <S> => q < <D>"},
        declarations="map empty: Set(D); eqn empty = {};",
        bound="true",
    ),
    "T": Kind(
        "FSet(Nat)",
        "nothing; {0}",
        "<T> + {<N>}; <T> - {<N>}; <T> * <T>",
        {"B": "<N> in <T>; <T> == <T>; <T> < <T>", "N": "#<T> mod 3"},
        {"N": "pick(<T>)"},
        "map nothing: FSet(Nat); eqn nothing = {};",
    ),
    "G": Kind(
        "Bag(Bool)",
        "void; void + {true: 1}",
        "if(count(<B'>, <G'>) < 2, <G'> + {<B'>: 1}, <G'>); <G> - {<B>: 1}",
        {"B": "<B> in <G>; <G> == <G>", "N": "count(<B>, <G>) mod 3"},
        declarations="map void: Bag(Bool); eqn void = {:};",
    ),
    "F": Kind(
        "Bool -> Bool",
        "never; lambda v: Bool. v; lambda w: Bool. w",
        "<F>[<B> -> <B>]; lambda v: Bool. v && <B>; lambda w: Bool. w || <B>",
        {"B": "<F>(<B>); <F>(<B>); <F> == <F>"},
        declarations="map never: Bool -> Bool; var b: Bool; eqn never(b) = false;",
        bound="true",
    ),
    "C": Kind(
        "Colour",
        "red; green",
        "if(<B>, <C>, <C>); other(<C>)",
        {"B": "warm(<C>)"},
        {"B": "<C> == <C>"},
        """sort Colour; cons red, green: Colour; map other: Colour -> Colour; warm: Colour -> Bool;
        eqn other(red) = green; other(green) = red; warm(red) = true; warm(green) = false;""",
        "true",
    ),
    "J": Kind(
        "Job",
        "job(d1, false); job(d1, true)",
        "job(<D>, <B>)",
        {"B": "urgent(<J>); <J> == <J>; <J> != <J>"},
        declarations="""sort Job; cons job: D # Bool -> Job; map urgent: Job -> Bool;
            var d, e: D; b, c: Bool;
            eqn job(d, b) == job(e, c) = d == e; urgent(job(d, b)) = b;""",
        bound="true",
    ),
    "Z": Kind(
        "Parity",
        "even; flip(even)",
        "flip(<Z>)",
        {"B": "<Z> == <Z>"},
        declarations="""sort Parity; cons even: Parity; flip: Parity -> Parity; var z: Parity;
            eqn flip(flip(z)) = z; even == flip(even) = false; flip(even) == even = false;""",
    ),
    "M": Kind(
        "Message",
        "idle; ping(0)",
        "ping(<N>); pong(<B>); if(<B>, <M>, idle)",
        {
            "B": "<M> == <M>; is_ping(<M'>) && id(<M'>) != <N>; is_pong(<M'>) => ok(<M'>)",
            "N": "if(is_ping(<M'>), id(<M'>), 0)",
        },
        {"N": "id(<M>)", "B": "ok(<M>)"},
        "sort Message = struct idle | ping(id: Nat)?is_ping | pong(ok: Bool)?is_pong;",
        "(is_ping({0}) => id({0}) < 2)",
    ),
}

_PUT = """map put: List({0}) # Nat # {0} -> List({0}); var l: List({0}); i: Nat; x, y: {0};
    eqn put(x |> l, i, y) = if(i == 0, y |> l, x |> put(l, Int2Nat(i - 1), y));"""

# These keep a shape, and so can be unfolded.
SHAPES = {
    "A": Kind(
        "List(Bool)",
        "[false, false, false]; [true, false, true]",
        "put(<A>, <N>, <B>); put(<A'>, <N'>, !(<A'> . <N'>)); tail(<A'>) <| head(<A'>)",
        {"B": "<A> . <N>; <A> . <N>; true in <A>; <A> == <A>; exists k: Nat. k < <N> && <A> . k"},
        {"B": "<A> . (<N> + 1)", "A": "if(#<A'> == 3, <A'> <| <B>, rtail(<A'>))"},
        _PUT.format("Bool"),
    ),
    "X": Kind(
        "Board",
        "[[o, o], [o, o]]; [[o, x1], [o, o]]",
        "place(<X>, <N> mod 2, <N> mod 2, if(<B>, x1, o)); [<X'> . 1, <X'> . 0]",
        {"B": "at(<X>, <N> mod 2, <N> mod 2) == o; x1 in <X> . (<N> mod 2); full(<X>)"},
        {"B": "at(<X>, <N>, <N>) == o", "X": "if(<B>, [[o, o], [o, o, x1]], <X>)"},
        f"""sort Piece = struct o | x1; Row = List(Piece); Board = List(Row);
        {_PUT.format("Piece")} {_PUT.format("Row")}
        map at: Board # Nat # Nat -> Piece; place: Board # Nat # Nat # Piece -> Board;
            full: Board -> Bool;
        var rows: Board; row: Row; i, j: Nat; p: Piece;
        eqn at(rows, i, j) = rows . i . j; place(rows, i, j, p) = put(rows, i, put(rows . i, j, p));
            full([]) = true; full(row |> rows) = !(o in row) && full(rows);""",
    ),
    "R": Kind(
        "Record",
        "record(false, d1, [false, true])",
        """record(<B>, owner(<R'>), bits(<R'>)); record(flag(<R'>), <D>, bits(<R'>));
        record(flag(<R'>), owner(<R'>), [bits(<R'>) . 1, <B>])""",
        {"B": "flag(<R>); bits(<R>) . (<N> mod 2); <R> == <R>", "D": "owner(<R>)"},
        {"B": "bits(<R>) . <N>", "R": "record(<B>, d1, [true, false, false]); if(<B>, gone, <R>)"},
        "sort Record = struct record(flag: Bool, owner: D, bits: List(Bool)) | gone;",
    ),
    "E": Kind(
        "D -> Bool",
        "off; lambda v: D. false; off[d2 -> true]",
        "<E>[<D> -> <B>]; <E'>[<D'> -> !<E'>(<D'>)]",
        {"B": "<E>(<D>); <E>(<D>); exists q: D. <E>(q); <E> == <E>"},
        {"E": "lambda w: D. w == <D>"},
        "map off: D -> Bool; var d: D; eqn off(d) = false;",
    ),
    "U": Kind(
        "Nat -> Bool",
        "unset; lambda v: Nat. v == 1",
        "<U>[<N> -> <B>]; <U'>[<N'> -> !<U'>(<N'>)]",
        {"B": "<U>(<N>); <U>(<N> + 1); forall k: Nat. k < 2 => <U>(k)"},
        {"U": "<U>[<N> + 2 -> <B>]"},
        "map unset: Nat -> Bool; var i: Nat; eqn unset(i) = false;",
    ),
}

# For linear processes only: these show in labels whole, and may be undefined.
SHOWN = {
    "P": Kind(
        "Pair",
        "pair(0, false); pair(1, true)",
        "pair(<N>, second(<P>)); pair(first(<P>), <B>); if(<B>, <P>, <P>); head([<P>])",
        {"N": "first(<P>)", "B": "second(<P>); <P> == <P>"},
        {"P": "listed(<N>); head(tail([<P>])); [<P>, <P>] . <N>", "B": "is_built(<P>)"},
        """sort Pair = struct pair(first: Nat, second: Bool);
        map listed: Nat -> Pair; is_built: Pair -> Bool; var n: Nat; b: Bool;
        eqn listed(0) = pair(1, false); listed(1) = pair(0, true); is_built(pair(n, b)) = true;""",
    ),
    "V": Kind(
        "Nat -> Nat",
        "zero; zero[1 -> 1]; lambda v: Nat. v mod 2",
        "<V'>[<N> mod 2 -> <N>]; <V'>[0 -> <V'>(1)]; <V>[1 -> <N>]; zero[0 -> <N>]",
        {"N": "<V>(<N>); <V>(0)"},
        {"V": "<V>[0 -> Int2Nat(<N> - 1)]; <V>[1 -> [1, 0] . <N>]"},
        "map zero: Nat -> Nat; var i: Nat; eqn zero(i) = 0;",
    ),
    "W": Kind(
        "Set(Nat)",
        "none; none + {1}; { v: Nat | v < 2 }; !(none + {0}); { v: Nat | v > 0 } - {2}",
        "<W> + {<N>}; <W> - {<N>}; if(<B>, <W'> + {0}, <W'> - {0}); <W> * {0, 1}",
        {"B": "<N> in <W>"},
        {"W": "if([true, false] . <N>, <W>, none)"},
        "map none: Set(Nat); eqn none = {};",
    ),
}

KINDS = BASIC | VALUES | SHAPES | SHOWN


class Twist(NamedTuple):
    """Equations on standard symbols or constructors, and the constants that they bring."""

    kind: str
    equations: str
    constants: str = ""
    weight: float = 1


_ANY = "map any: D; var d: D; eqn next(any) = d1; d < any = d != any; any < d = false;"
TWISTS = [
    Twist("L", "var d: D; l: List(D); eqn d |> d |> l = d |> l;"),
    Twist("L", "var l: List(D); eqn l == [] -> head(l) = d3;"),
    Twist("L", "var l: List(D); i: Nat; eqn i >= #l -> l . i = d1;"),
    Twist("A", "var l: List(Bool); i: Nat; eqn i >= #l -> l . i = false;"),
    Twist("A", "var l: List(Bool); eqn true |> true |> true |> l = false |> true |> true |> l;"),
    Twist("D", f"{_ANY} any == d = true; d == any = true;", "any"),
    Twist("D", f"{_ANY} any == d1 = true; any == d2 = false; any == d3 = false;", "any"),
    Twist("D", "eqn d3 = d1;"),
    Twist(
        "L",
        """map all: List(D); var d: D; eqn #all = 2; d in all = true; all == [] = false;
        head(all) = d1; rhead(all) = d2; tail(all) = [d2];""",
        "all",
    ),
    Twist("M", "eqn id(idle) = 0; ok(idle) = true;"),
    Twist("M", "eqn pong(false) = idle;"),
    Twist("R", "var l: List(Bool); eqn record(true, d3, l) = record(false, d3, l);"),
    Twist("N", "eqn Int2Nat(-1) = 0;"),
    Twist("B", "var b: Bool; eqn if(b, true, false) = b; if(b, false, true) = !b;"),
    Twist("B", "map maybe: Bool; var b: Bool; eqn b && maybe = b; maybe && b = b;", weight=0.3),
]
