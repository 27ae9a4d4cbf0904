"""Which of mCRL2's own mappings have a given sort, as far as one may be the least by name."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from mcrl2_cleave.lps.signature import Signature
from mcrl2_cleave.lps.sorts import (
    BOOL,
    INT,
    NAT,
    POS,
    REAL,
    ContainerKind,
    ContainerSort,
    FunctionSort,
    Sort,
)

# A letter for each argument and one for the result. Capitals are Bool and the numbers. The others
# depend on one sort `e`: its lists, sets, finite sets, bags, finite bags, its predicates and its
# counting functions. Where mappings share a sort, only the least is listed.
_EVERYWHERE = {
    "!": "BB ss",
    "!=": "eeB",
    "if": "Beee",
    "#": "lN fN gN",
    "*": "PPP NNN III RRR sss fsf sff fff bbb gbg bgg ggg",
    "+": "PNP NPP",
    "++": "lll",
    "-": "PI NI II RR PPI NNI",
    ".": "lNe",
    "/": "PPR NNR IIR",
    "<|": "lel",
    "@bagcomp": "cb",
    "@bagfbag": "gb",
    "@cReal": "IPR",
    "@div2": "NN",
    "@equals_one": "PB NB",
    "@fbag_cinsert": "eNgg",
    "@fbag_cons": "ePgg",
    "@fset_cinsert": "eBff",
    "@fset_cons": "eff",
    "@pospred": "PP",
    "@redfrachlp": "RIR",
    "@redfracwhr": "NINR",
    "@setcomp": "ps",
    "@setfset": "fs",
    "@swap_zero_add": "NNNNN",
    "Bag2Set": "bs",
    "Set2Bag": "sb",
    "count": "ebN egN",
    "div": "NPN IPI",
    "exp": "INI",
    "head": "le",
    "in": "elB esB efB ebB egB",
    "max": "PIP IPP NIN INN",
    "mod": "IPN",
    "pick": "fe ge",
    "rtail": "ll",
    "Int2Nat": "IN",
    "Int2Pos": "IP",
    "Int2Real": "IR",
    "Nat2Pos": "NP",
    "Nat2Real": "NR",
    "Pos2Nat": "PN",
    "Pos2Real": "PR",
    "Real2Int": "RI",
    "Real2Nat": "RN",
    "Real2Pos": "RP",
}
# These exist only if the specification mentions the sets, or the bags, of `e`.
_WITH: dict[ContainerKind, dict[str, str]] = {
    "Set": {"@false_": "eB", "@not_": "pp", "@and_": "ppp", "@fset_inter": "ppfff"},
    "Bag": {
        "@one_": "eN",
        "@add_": "ccc",
        "@Nat2Bool_": "cp",
        "@Bool2Nat_": "pc",
        "@fbag_diff": "ccggg",
        "@fbag2fset": "cgf",
        "@fset2fbag": "fg",
    },
}


def standard_names(
    sort: FunctionSort, signature: Signature, mentioned: Collection[Sort]
) -> Iterator[str]:
    """`sort` is normalised, and so are the sorts that the specification has `mentioned`."""
    shape = (*sort.domain, sort.codomain)
    for element in {candidate for part in shape for candidate in _elements_of(part)}:
        letters = _letters(element)
        tables = [t for kind, t in _WITH.items() if ContainerSort(kind, element) in mentioned]
        for table in (_EVERYWHERE, *tables):
            for name, codes in table.items():
                if any(tuple(map(letters.get, code)) == shape for code in codes.split()):
                    yield name
    for part in shape:
        if isinstance(part, FunctionSort) and len(part.domain) == 1:
            updating = {
                (part, *part.domain, part.codomain, part): "@func_update",
                (part, BOOL): "@is_not_an_update",
                (BOOL, part, part, part): "@if_always_else",
            }
            if shape in updating:
                yield updating[shape]
    if len(sort.domain) == 1:
        yield from _of_structure(sort.domain[0], sort.codomain, signature)


def _of_structure(structure: Sort, result: Sort, signature: Signature) -> Iterator[str]:
    for alternative in signature.alternatives(structure):
        yield from (p.name for p in alternative.projections if p.name and p.sort is result)
        if result is BOOL and alternative.recogniser:
            yield alternative.recogniser
        if result is POS:
            yield "@to_pos"


def _elements_of(sort: Sort) -> tuple[Sort, ...]:
    if isinstance(sort, ContainerSort):
        return sort, sort.element
    return (sort, sort.domain[0]) if isinstance(sort, FunctionSort) else (sort,)


def _letters(element: Sort) -> dict[str, Sort]:
    kinds: dict[str, ContainerKind] = {
        "l": "List",
        "s": "Set",
        "f": "FSet",
        "b": "Bag",
        "g": "FBag",
    }
    return {
        **{sort.name[0]: sort for sort in (BOOL, POS, NAT, INT, REAL)},
        **{letter: ContainerSort(kind, element) for letter, kind in kinds.items()},
        "e": element,
        "p": FunctionSort((element,), BOOL),
        "c": FunctionSort((element,), NAT),
    }
