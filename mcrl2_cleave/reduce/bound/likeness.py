"""Components that look alike, such as the instances of one channel, whatever their names."""

from __future__ import annotations

from collections.abc import Collection, Hashable

from mcrl2_cleave.cleave.separation import Cleave, Piece
from mcrl2_cleave.lps.operators import operator_of
from mcrl2_cleave.lps.signature import Signature, signature_of
from mcrl2_cleave.lps.sorts import Sort
from mcrl2_cleave.lps.terms import Variable
from mcrl2_cleave.lps.traversal import free_in


def look_alikes(made: Cleave, components: Collection[int]) -> list[int]:
    """These components, and then all others that look like one of them."""
    outlines = _outlines(made)
    wanted = {outlines[k] for k in components}
    others = [k for k, outline in enumerate(outlines) if outline in wanted and k not in components]
    return [*components, *others]


def counterparts(made: Cleave, parameter: Variable) -> list[Variable]:
    """The parameter, and then those in its place in the components that look like its own."""
    home = next(k for k, group in enumerate(made.partition) if parameter in group)
    place = made.partition[home].index(parameter)
    return [made.partition[k][place] for k in look_alikes(made, [home])]


def _outlines(made: Cleave) -> list[Hashable]:
    """The sorts of each component, and the kinds of step that it has.

    Instances differ in their constants and in how many partners they have, so neither counts. Nor
    do the names of structured sorts and constructors, which `mcrl22lps` makes anew for each.
    """
    pieces: list[set[Piece]] = [set() for _ in made.partition]
    for separation in made.separations:
        for part in separation.parts:
            pieces[part.component].add(part.piece)
    signature = signature_of(made.process.data)
    return [
        (
            tuple(_shape(parameter.sort, signature) for parameter in group),
            frozenset(_kind(piece, group, signature) for piece in own),
        )
        for group, own in zip(made.partition, pieces, strict=True)
    ]


def _shape(sort: Sort, signature: Signature) -> Hashable:
    """A structured sort by the number of arguments of each constructor, and any other as it is."""
    arities = tuple(len(one.projections) for one in signature.alternatives(sort))
    return arities or signature.normalise(sort)


def _kind(piece: Piece, group: tuple[Variable, ...], signature: Signature) -> Hashable:
    """Which places it tests, which it changes, and by which operator if from their own value."""
    tested = free_in([*piece.guard, *piece.condition])
    changes: dict[Variable, str | None] = {}
    for parameter, value in piece.updates:
        is_named = parameter in value.free and not signature.alternatives(parameter.sort)
        changes[parameter] = operator_of(value) if is_named else ""
    return tuple((p in tested, changes.get(p)) for p in group)
