"""Dividing each summand over the components whose parameters it reads or writes."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from mcrl2_cleave.cleave.placement import Placement, owners_of
from mcrl2_cleave.cleave.requirements import check_requirements
from mcrl2_cleave.cleave.separation import Cleave, Partition, Piece, PlacedPiece, Separation
from mcrl2_cleave.lps.names import FreshNames, all_names
from mcrl2_cleave.lps.operators import conjuncts, operands
from mcrl2_cleave.lps.signature import Signature, signature_of
from mcrl2_cleave.lps.specification import Action, ActionLabel, LinearProcess, Summand
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lps.traversal import free_in
from mcrl2_cleave.lts.pulse import Pulse, no_pulse


def cleave(
    process: LinearProcess,
    partition: Partition,
    *,
    whole_actions: bool = False,
    left_actions: Collection[int] = (),
    unsent: Collection[Term] = (),
    pulse: Pulse = no_pulse,
) -> Cleave:
    """Separate every summand of a normalised process, and check the result.

    With `whole_actions` each action is performed by one component, as mCRL2 text needs. Otherwise
    each argument is a slot of whoever knows it, and the product puts the action together. In the
    summands `left_actions`, the first component performs what either side could. Whoever
    needs one of the terms `unsent` is sent its parts instead.
    """
    signature, names = signature_of(process.data), all_names(process)
    owners, everyone = owners_of(partition), frozenset(range(len(partition)))
    stand_ins: dict[Term, Variable] = {}
    separations = []
    for index, summand in enumerate(process.summands):
        pulse(0, 0)
        known = {p: owners[p] for p in summand.reads() | summand.writes()}
        placement = Placement(known, everyone, signature, unsent)
        separator = _Separator(summand, placement, names, stand_ins)
        separations.append(separator.run(signature, whole_actions, index in left_actions))
    result = Cleave(process, partition, tuple(separations))
    check_requirements(result, pulse)
    return result


@dataclass
class _DraftPiece:
    """A piece under construction."""

    conjuncts: list[Term] = field(default_factory=list)
    sent: dict[int, Term] = field(default_factory=dict)
    received: dict[Term, tuple[int, Variable]] = field(default_factory=dict)
    actions: list[Action] = field(default_factory=list)
    updates: list[tuple[Variable, Term]] = field(default_factory=list)

    def free(self) -> frozenset[Variable]:
        arguments = [argument for action in self.actions for argument in action.arguments]
        values = [value for _, value in self.updates]
        return free_in([*self.conjuncts, *self.sent.values(), *arguments, *values])


class _Separator:
    def __init__(
        self,
        summand: Summand,
        placement: Placement,
        names: FreshNames,
        stand_ins: dict[Term, Variable],
    ) -> None:
        self._summand = summand
        self._placement = placement
        self._names = names
        self._stand_ins = stand_ins
        self._drafts: dict[int, _DraftPiece] = {}
        self._slot_count = 0
        self._slots: dict[Term, int] = {}
        self._compared: set[int] = set()
        self._shown: set[int] = set()
        self._late: set[Variable] = set()
        self._hub = -1

    def run(self, signature: Signature, whole_actions: bool, prefer_left: bool) -> Separation:
        summand, placement = self._summand, self._placement
        for parameter, _ in summand.updates:
            for owner in sorted(placement.owners[parameter]):
                self._draft(owner)
        parts = conjuncts(summand.condition)
        self._place_variables(parts, signature)
        for parameter, value in summand.updates:
            for owner in sorted(placement.owners[parameter]):
                self._draft(owner).updates.append((parameter, self._localise(value, owner)))
        anywhere = [part for part in parts if not placement.involved([part])]
        for part in parts:
            if placement.involved([part]):
                self._place_conjunct(part, signature)
        assembled = []
        for action in summand.actions:
            if whole_actions:
                self._place_action(action, prefer_left)
            else:
                assembled.append((action.label, tuple(map(self._show, action.arguments))))
        self._replicate(anywhere)
        self._share_guards(parts)
        return self._finish(tuple(assembled))

    def _draft(self, component: int) -> _DraftPiece:
        return self._drafts.setdefault(component, _DraftPiece())

    def _choose(self, candidates: Collection[int]) -> int:
        """Prefer a component that takes part already."""
        return min(candidates, key=lambda component: (component not in self._drafts, component))

    def _home(self, terms: Sequence[Term]) -> int:
        placement = self._placement
        knowers = placement.everyone.intersection(*map(placement.knowers, terms))
        if knowers:
            return self._choose(knowers)

        def burden(component: int) -> tuple[float, bool, int]:
            receives = component in self._drafts and bool(self._drafts[component].received)
            return placement.cost(terms, component), not receives, component

        return min(placement.involved(terms), key=burden)

    def _place_variables(self, parts: list[Term], signature: Signature) -> None:
        """Decide who enumerates each sum variable.

        Whoever needs one of a small sort enumerates it. Any other stays with the conjuncts that
        mention it, since they may be all that bounds it. If those span components the variable
        is *late*; one hub takes all late variables, so that no two participants wait on each other.
        """
        placement = self._placement
        parameters = frozenset(placement.owners)
        bounded = []
        for variable in self._summand.variables:
            placement.owners[variable] = placement.everyone
            if not (signature.elements(variable.sort) and signature.is_free(variable.sort)):
                bounded.append(variable)
        late_bounds: list[Term] = []
        for group, bounds in _linked(bounded, parts):
            knowers = placement.everyone.intersection(*map(placement.knowers, bounds))
            if free_in(bounds).isdisjoint(parameters) and all(
                signature.is_free(variable.sort) for variable in group
            ):
                continue
            if knowers:
                owner = self._choose(knowers)
                self._draft(owner)
                placement.owners.update(dict.fromkeys(group, frozenset({owner})))
            else:
                self._late.update(group)
                late_bounds += bounds
        if late_bounds:
            # While choosing the hub, nobody can send a term that holds a late variable.
            placement.owners.update(dict.fromkeys(self._late, frozenset()))
            self._hub = self._home(late_bounds)
            placement.owners.update(dict.fromkeys(self._late, frozenset({self._hub})))

    def _place_conjunct(self, conjunct: Term, signature: Signature) -> None:
        knowers = self._placement.knowers
        sides = operands(conjunct, "==")
        if not self._late.isdisjoint(conjunct.free):
            home = self._hub
        elif (
            sides
            and not knowers(conjunct)
            and all(map(knowers, sides))
            and signature.is_free(sides[0].sort)
        ):
            slot = self._new_slot()
            self._compared.add(slot)
            for side in sides:
                self._draft(self._choose(knowers(side))).sent[slot] = side
            return
        else:
            home = self._home([conjunct])
        self._draft(home).conjuncts.append(self._localise(conjunct, home))

    def _place_action(self, action: Action, prefer_left: bool) -> None:
        knowers = self._placement.everyone.intersection(
            *map(self._placement.knowers, action.arguments)
        )
        if len(either := knowers.intersection(self._drafts)) > 1:
            home = min(either) if prefer_left else max(either)
        else:
            home = self._home(action.arguments)
        arguments = tuple(self._localise(argument, home) for argument in action.arguments)
        self._draft(home).actions.append(Action(action.label, arguments))

    def _show(self, argument: Term) -> int:
        """A slot that nobody receives: the product reads an action's argument from it."""
        home, slot = self._home([argument]), self._new_slot()
        self._shown.add(slot)
        self._draft(home).sent[slot] = self._localise(argument, home)
        return slot

    def _new_slot(self) -> int:
        self._slot_count += 1
        return self._slot_count - 1

    def _localise(self, term: Term, home: int) -> Term:
        received = self._draft(home).received

        def receive(value: Term) -> Term:
            if value not in self._slots:
                self._slots[value] = self._new_slot()
                sender = self._choose(self._placement.knowers(value))
                self._draft(sender).sent[self._slots[value]] = value
            if value not in self._stand_ins:
                self._stand_ins[value] = (
                    value
                    if isinstance(value, Variable)
                    else Variable(self._names.fresh("received"), value.sort)
                )
            return received.setdefault(value, (self._slots[value], self._stand_ins[value]))[1]

        return self._placement.localise(term, home, receive)

    def _replicate(self, anywhere: list[Term]) -> None:
        """Place the conjuncts that anyone can evaluate, and match commonly enumerated variables."""
        placement = self._placement
        common = [v for v in self._summand.variables if placement.owners[v] == placement.everyone]
        if not self._drafts:
            self._draft(0)
        first = self._drafts[min(self._drafts)]
        first.conjuncts += [part for part in anywhere if part.free.isdisjoint(common)]
        for group, bounds in _linked(common, anywhere):
            users = [draft for draft in self._drafts.values() if not draft.free().isdisjoint(group)]
            for draft in users or [first]:
                draft.conjuncts += bounds
            for variable in group if len(users) > 1 else ():
                slot = self._new_slot()
                for draft in users:
                    draft.sent[slot] = variable

    def _share_guards(self, parts: list[Term]) -> None:
        """Test shared parameters on every side: the test may be what keeps a term defined."""
        for part in parts:
            if part.free and part.free.isdisjoint(self._summand.variables):
                for component in self._placement.knowers(part).intersection(self._drafts):
                    if part not in self._drafts[component].conjuncts:
                        self._drafts[component].conjuncts.insert(0, part)

    def _finish(self, actions: tuple[tuple[ActionLabel, tuple[int, ...]], ...]) -> Separation:
        parts = tuple(self._part(k, draft) for k, draft in sorted(self._drafts.items()))
        return Separation(parts, frozenset(self._compared), actions)

    def _part(self, component: int, draft: _DraftPiece) -> PlacedPiece:
        received = dict(draft.received.values())
        used = draft.free()
        own = [v for v in self._summand.variables if v in used and v not in received.values()]
        waiting = self._late.union(received.values())
        offered = {
            slot: value
            for slot, value in draft.sent.items()
            if slot not in self._shown and waiting.isdisjoint(value.free)
        }
        computed = {slot: value for slot, value in draft.sent.items() if slot not in offered}
        piece = Piece(
            variables=tuple(v for v in own if v not in self._late),
            guard=tuple(c for c in draft.conjuncts if waiting.isdisjoint(c.free)),
            offered=tuple(offered.values()),
            received=tuple(received.values()),
            late_variables=tuple(v for v in own if v in self._late),
            condition=tuple(c for c in draft.conjuncts if not waiting.isdisjoint(c.free)),
            computed=tuple(computed.values()),
            actions=tuple(draft.actions),
            updates=tuple(draft.updates),
        )
        return PlacedPiece(component, piece, tuple(offered), tuple(received), tuple(computed))


def _linked(
    variables: list[Variable], parts: list[Term]
) -> list[tuple[list[Variable], list[Term]]]:
    """Group the variables that occur in a conjunct together, each group with its conjuncts."""
    groups = [[variable] for variable in variables]
    for part in parts if len(groups) > 1 else ():
        touched = [group for group in groups if not part.free.isdisjoint(group)]
        for group in touched[1:]:
            touched[0] += group
            groups.remove(group)
    return [(group, [p for p in parts if not p.free.isdisjoint(group)]) for group in groups]
