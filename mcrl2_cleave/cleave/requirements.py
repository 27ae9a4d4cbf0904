"""The paper's requirements on a cleave, checked on every one that is made.

SYN and IND are syntactic. For ORI and COM it suffices that the pieces are closed over what their
component knows, that they agree through a slot on every sum variable that they share, and that
putting each sender's expression in place of the received variable gives back the summand.
"""

from __future__ import annotations

from collections import Counter

from mcrl2_cleave.cleave.separation import Cleave, Partition, PlacedPiece, Separation
from mcrl2_cleave.errors import CleaveError
from mcrl2_cleave.lps.operators import conjuncts, equality, operands
from mcrl2_cleave.lps.specification import Action, Summand
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lps.traversal import free_in, substitute
from mcrl2_cleave.lts.pulse import Pulse, no_pulse


class RequirementError(CleaveError):
    def __init__(self, requirement: str, detail: str) -> None:
        super().__init__(
            f"internal error: the cleave breaks requirement {requirement} ({detail}); "
            "please report this, with the model"
        )


def check_requirements(cleave: Cleave, pulse: Pulse = no_pulse) -> None:
    if {p for group in cleave.partition for p in group} != set(cleave.process.parameters):
        raise RequirementError("SYN", "the components do not cover the parameters")
    if len(cleave.separations) != len(cleave.process.summands):
        raise RequirementError("SYN", "a summand is in no component")
    known = [frozenset(group) for group in cleave.partition]
    for summand, separation in zip(cleave.process.summands, cleave.separations, strict=True):
        pulse(0, 0)
        _check_participants(summand, separation, cleave.partition)
        for part in separation.parts:
            _check_closed(part, known[part.component])
        _check_reassembly(summand, separation, known)


def _check_participants(summand: Summand, separation: Separation, partition: Partition) -> None:
    participants = [part.component for part in separation.parts]
    if not participants or len(set(participants)) != len(participants):
        raise RequirementError("SYN", "a summand needs one piece per participant")
    written = summand.writes()
    for component, parameters in enumerate(partition):
        if component not in participants and not written.isdisjoint(parameters):
            raise RequirementError("IND", "a summand changes a component that takes no part")


def _check_closed(part: PlacedPiece, parameters: frozenset[Variable]) -> None:
    piece = part.piece
    early = parameters.union(piece.variables)
    if not free_in([*piece.guard, *piece.offered]) <= early:
        raise RequirementError("COM", "an offer depends on what its sender does not know")
    if not free_in(piece.terms()) <= early.union(piece.received, piece.late_variables):
        raise RequirementError("COM", "a piece uses a value that no slot brings it")
    if not early.isdisjoint(piece.received):
        raise RequirementError("COM", "a received value hides a known one")


def _check_reassembly(
    summand: Summand, separation: Separation, known: list[frozenset[Variable]]
) -> None:
    senders: dict[int, list[Term]] = {}
    for part in separation.parts:
        for slot, value in part.sent().items():
            senders.setdefault(slot, []).append(value)
    _check_shared_variables(summand, separation, senders)
    condition = {equality(*senders[slot]) for slot in separation.compared}
    actions: list[Action] = []
    shown: dict[int, Term] = {}
    for part in separation.parts:
        piece = part.piece
        if any(len(senders.get(slot, ())) != 1 for slot in part.received):
            raise RequirementError("COM", "a received slot needs exactly one sender")
        back = {v: senders[slot][0] for v, slot in zip(piece.received, part.received, strict=True)}
        condition.update(substitute(c, back) for c in (*piece.guard, *piece.condition))
        shown.update(zip(part.computed, (substitute(v, back) for v in piece.computed), strict=True))
        for action in piece.actions:
            actions.append(
                Action(action.label, tuple(substitute(a, back) for a in action.arguments))
            )
        expected = [update for update in summand.updates if update[0] in known[part.component]]
        if [(p, substitute(value, back)) for p, value in piece.updates] != expected:
            raise RequirementError("COM", "a component's updates differ from the summand's")
    actions += [
        Action(label, tuple(shown[s] for s in slots)) for label, slots in separation.actions
    ]
    if Counter(actions) != Counter(summand.actions):
        raise RequirementError("ORI", "the pieces' actions differ from the summand's")
    if _unoriented(condition) != _unoriented(set(conjuncts(summand.condition))):
        raise RequirementError("ORI", "the pieces' conditions differ from the summand's")


def _check_shared_variables(
    summand: Summand, separation: Separation, senders: dict[int, list[Term]]
) -> None:
    matched = [values for slot, values in senders.items() if slot not in separation.compared]
    if any(len(set(values)) > 1 for values in matched):
        raise RequirementError("ORI", "the senders of a slot disagree")
    for variable in summand.variables:
        pieces = [part.piece for part in separation.parts]
        enumerators = sum(variable in (*p.variables, *p.late_variables) for p in pieces)
        if enumerators > 1 and [variable] * enumerators not in matched:
            raise RequirementError("COM", "participants may choose a sum variable differently")


def _unoriented(condition: set[Term]) -> set[Term | frozenset[Term]]:
    return {frozenset(operands(conjunct, "==")) or conjunct for conjunct in condition}
