"""What lps2lts does unasked, and how a process is kept from it."""

from __future__ import annotations

from mcrl2_cleave.lps.signature import Signature, argument_sorts, signature_of
from mcrl2_cleave.lps.sorts import ContainerSort, FunctionSort, Sort
from mcrl2_cleave.lps.specification import Action, ActionLabel, LinearProcess, ordered
from mcrl2_cleave.lps.terms import Binder
from mcrl2_cleave.lps.traversal import subterms
from mcrl2_cleave.lts.space import StateSpace

# lps2lts gives this action priority, and refuses the option against that together with threads.
CONFLUENT_TAU = "ctau"
_DISGUISE = "@ctau"


def has_confluent_tau(process: LinearProcess) -> bool:
    return any(a.label.name == CONFLUENT_TAU for s in process.summands for a in s.actions)


def disguised(process: LinearProcess) -> LinearProcess:
    """With `ctau` under a name that makes it an ordinary action."""
    if not has_confluent_tau(process):
        return process

    def rename(label: ActionLabel) -> ActionLabel:
        return label._replace(name=_DISGUISE) if label.name == CONFLUENT_TAU else label

    summands = tuple(
        s._replace(actions=tuple(Action(rename(a.label), a.arguments) for a in s.actions))
        for s in process.summands
    )
    labels = tuple(map(rename, process.action_labels))
    return process._replace(action_labels=labels, summands=summands)


def undisguised(space: StateSpace) -> StateSpace:
    def rename(action: Action) -> Action:
        if action.label.name != _DISGUISE:
            return action
        return Action(action.label._replace(name=CONFLUENT_TAU), action.arguments)

    if not any(action.label.name == _DISGUISE for label in space.labels for action in label):
        return space
    return space._replace(labels=tuple(ordered(map(rename, label)) for label in space.labels))


def enumerates_functions(process: LinearProcess) -> bool:
    """Whether a sum or quantifier may range over functions, sets or bags.

    Their values bring in symbols that the process need not mention, and lps2lts drops the rules
    for those unless it is told to keep all rules.
    """
    terms = [*process.initial, *(term for summand in process.summands for term in summand.terms())]
    terms += [term for e in process.data.equations for term in (e.condition, e.right)]
    variables = [variable for summand in process.summands for variable in summand.variables]
    for term in subterms(*terms):
        if isinstance(term, Binder) and term.kind in ("forall", "exists"):
            variables += term.variables
    return _holds_functions([variable.sort for variable in variables], signature_of(process.data))


def _holds_functions(pending: list[Sort], signature: Signature) -> bool:
    seen: set[Sort] = set()
    while pending:
        sort = signature.normalise(pending.pop())
        if sort in seen:
            continue
        seen.add(sort)
        if isinstance(sort, ContainerSort) and sort.kind == "List":
            pending.append(sort.element)
        elif isinstance(sort, FunctionSort | ContainerSort):
            return True
        else:
            pending += [s for c in signature.constructors(sort) for s in argument_sorts(c)]
    return False
