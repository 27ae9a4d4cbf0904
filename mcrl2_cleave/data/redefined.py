"""The user's equations on standard symbols: each is followed, or the evaluator refuses.

Where no standard rule applies, the library falls back on the user's equations. Where both apply,
mCRL2's choice follows memory addresses, so they have to agree.
"""

from __future__ import annotations

from mcrl2_cleave.data.interpreter import Interpreter
from mcrl2_cleave.data.rules import conflict
from mcrl2_cleave.data.values import OPEN, UNSURE, Node, Operator, flags_of
from mcrl2_cleave.data.vocabulary import Code, Value, refusal
from mcrl2_cleave.lps.operators import head_of
from mcrl2_cleave.lps.redefinitions import fits_values, redefined_logic
from mcrl2_cleave.lps.signature import Signature, argument_sorts
from mcrl2_cleave.lps.sorts import BOOL, NUMERIC, ContainerSort, FunctionSort, Sort
from mcrl2_cleave.lps.terms import Symbol

_COMPARISONS = frozenset({"==", "!=", "<", "<=", ">", ">="})
# Users complete these, which have no standard rule for some defined arguments.
_PARTIAL = frozenset(
    {"/", "Nat2Pos", "Int2Pos", "Int2Nat", "Real2Pos", "Real2Nat", "Real2Int", "pick"}
)
# The library makes these without asking.
_BUILT = frozenset().union(
    ("[]", "{}", "@fset_cons", "@fset_insert", "{:}", "@fbag_cons", "@fbag_insert"),
    ("@set", "@bag", "@func_update", "@func_update_stable"),
)
# For each operation that mCRL2 repeats on the tail of a list, which argument that list is.
_ALONG_A_LIST = {"in": 1, "#": 0, "<|": 0, "++": 0, ".": 0, "rhead": 0, "rtail": 0}


def refuse_unfollowable(signature: Signature) -> None:
    """Refuse equations that would apply in the middle of what the library does in one step."""
    name = redefined_logic(signature.data)
    for equation in signature.redefinitions:
        if isinstance(head := head_of(equation.left), Symbol) and (
            head.name in _BUILT
            or (_is_a_step(signature.normal(head)) and fits_values(equation.left, signature))
        ):
            name = name or head.name
    if name:
        raise refusal(f"follow the model's own equations for the standard symbol {name}")


def _is_a_step(symbol: Symbol) -> bool:
    """Whether mCRL2's rules for numbers, sets or bags lead through this symbol."""
    if symbol.name in _PARTIAL or not isinstance(symbol.sort, FunctionSort):
        return False
    *domain, result = (*symbol.sort.domain, symbol.sort.codomain)
    if all(sort is BOOL or sort in NUMERIC for sort in (*domain, result)):
        return True
    if symbol.name in _COMPARISONS:
        return False
    return symbol.name in ("+", "-", "*", "!", "#", "in", "count", "Set2Bag", "Bag2Set") and (
        _is_unordered(domain[-1])
    )


def _is_unordered(sort: Sort) -> bool:
    return isinstance(sort, ContainerSort) and sort.kind != "List"


def redefines_on_values(symbol: Symbol, signature: Signature) -> bool:
    """Whether an equation for a normalised standard symbol can apply to defined arguments."""
    return signature.is_redefined(symbol) and any(
        isinstance(head := head_of(equation.left), Symbol)
        and signature.normal(head) is symbol
        and fits_values(equation.left, signature)
        for equation in signature.redefinitions
    )


def checked(evaluator: Interpreter, symbol: Symbol, standard: Code) -> Code:
    """A standard symbol's code, made to refuse where the user's equations contradict it."""
    if not evaluator.signature.is_redefined(symbol):
        return standard
    op, own = evaluator.operator(symbol), evaluator.equations.function(symbol)
    unsure = Operator("@unsure", op.domain, op.sort, op.spell, op.flags | UNSURE)

    def agreed(*args: Value) -> Value:
        if rest := _next_step(symbol, args):
            remembered(*rest)
        result, untouched = standard(*args), op(*args)
        if own(*args) in (result, untouched):
            return result
        if untouched.flags & OPEN:
            return unsure(*args)  # the two may yet agree on every value of the unknowns
        raise conflict(symbol.name)

    remembered = evaluator.memoised(symbol.name, agreed)
    if redefines_on_values(symbol, evaluator.signature):
        return remembered
    return lambda *args: remembered(*args) if any(map(flags_of, args)) else standard(*args)


def _next_step(symbol: Symbol, args: tuple[Value, ...]) -> list[Value] | None:
    """The arguments with which mCRL2's rule for a list operation calls that operation again."""
    at = _ALONG_A_LIST.get(symbol.name, len(argument_sorts(symbol)))
    if at >= len(args) or type(args[at]) is not Node or args[at].op.name != "|>":
        return None
    rest = [*args[:at], args[at].args[1], *args[at + 1 :]]
    if symbol.name == ".":
        return [rest[0], rest[1] - 1] if type(rest[1]) is int and rest[1] else None
    return None if symbol.name in ("rhead", "rtail") and rest[0].op.name != "|>" else rest
