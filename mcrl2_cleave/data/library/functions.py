"""Functions as values: applying, updating and comparing them.

The updates of a function are nested with the least argument outermost.
"""

from __future__ import annotations

from functools import partial

from mcrl2_cleave.data.interpreter import Interpreter
from mcrl2_cleave.data.library import pointwise
from mcrl2_cleave.data.library.logic import holds
from mcrl2_cleave.data.library.overload import Factory, OverloadContext
from mcrl2_cleave.data.values import OPEN, Node
from mcrl2_cleave.data.vocabulary import Code, Value
from mcrl2_cleave.lps.operators import equality, operator_of
from mcrl2_cleave.lps.sorts import BOOL, FunctionSort
from mcrl2_cleave.lps.terms import Apply, Binder, Symbol, Term, Variable
from mcrl2_cleave.lps.traversal import subterms

_UPDATE, _STABLE = "@func_update", "@func_update_stable"


def stable_update(sort: FunctionSort) -> Symbol:
    """The symbol of the updates in a normal form."""
    return Symbol(_STABLE, FunctionSort((sort, *sort.domain, sort.codomain), sort))


def application(evaluator: Interpreter, sort: FunctionSort) -> Code:
    """The code that applies a function of this sort, its first argument, to the others."""
    overload = OverloadContext(
        evaluator, Symbol("@apply", FunctionSort((sort, *sort.domain), sort.codomain))
    )
    overload.stuck = evaluator.equations.application(sort)
    return evaluator.memoised("a function", partial(_apply, overload, sort), 1500)


def _apply(overload: OverloadContext, sort: FunctionSort, function: Node, *args: Value) -> Value:
    evaluator = overload.evaluator
    while function.op.name == _STABLE:
        overload.charge(300)
        inner, point, image = function.args
        if point == args[0]:
            return image
        if overload.compare("==", sort.domain[0], point, args[0]) is not False:
            return overload.stuck(function, *args)
        function = inner
    name = function.op.name
    if name == "@lambda":
        return evaluator.binders.body(function)(*args)
    if not function.args and isinstance(symbol := function.op.spell(()), Symbol):
        return evaluator.function(symbol)(*args)
    if name in pointwise.OPERATORS:
        return pointwise.combined_at(overload, function, *args)
    if name == _UPDATE:
        inner, point, image = function.args
        here = overload.compare("==", sort.domain[0], point, args[0])
        return overload.choose(
            here, image, here is not True and evaluator.apply(sort)(inner, *args)
        )
    return overload.stuck(function, *args)


def _updater(overload: OverloadContext) -> Code:
    evaluator, sort = overload.evaluator, overload.result
    assert isinstance(sort, FunctionSort)
    stable, apply = overload.standard(_STABLE, sort, *overload.domain), evaluator.apply(sort)
    less = overload.standard("<", BOOL, sort.domain[0], sort.domain[0])
    same = overload.standard("==", BOOL, sort.codomain, sort.codomain)

    def update(function: Node, point: Value, image: Value) -> Value:
        base = function
        if function.op.name == _STABLE:
            base, last, last_image = function.args
            if last == point:
                function = base
            elif holds(evaluator, less(last, point)):
                return stable(remembered(base, point, image), last, last_image)
            elif not holds(evaluator, less(point, last)):
                return overload.stuck(function, point, image)
        elif function.flags & OPEN or _holds_update(overload, function):
            return overload.stuck(function, point, image)
        unchanged = holds(evaluator, same(apply(base, point), image))
        return function if unchanged else stable(function, point, image)

    remembered = evaluator.memoised("a function update", update, 1500)
    return remembered


def _holds_update(overload: OverloadContext, function: Node) -> bool:
    if not function.args:
        return False
    term = overload.evaluator.speller.term(function, overload.result)
    return any(
        operator_of(part) in (_UPDATE, _STABLE) and part.sort is overload.result
        for part in subterms(term)
    )


def for_all(
    overload: OverloadContext,
    points: tuple[Variable, ...],
    body: Term,
    operands: tuple[Variable, ...],
) -> Code:
    """The code of a universal quantifier, as a function of `operands`."""
    return overload.evaluator.binders.code(Binder("forall", points, body), operands, False)


def equal(overload: OverloadContext, left: Node, right: Node) -> Value:
    sort = overload.domain[0]
    assert isinstance(sort, FunctionSort)
    if not (left.flags | right.flags) & OPEN:
        # A quantifier over an infinite sort need not come across the updated points.
        (f, points), (g, others) = _updated_points(left), _updated_points(right)
        apply = overload.evaluator.apply(sort)
        same = [
            overload.compare("==", sort.codomain, apply(left, point), apply(right, point))
            for point in (*points, *others)
            if type(point) is not Node or not point.flags
        ]
        if False in same or (f is g and same == [True] * (len(points) + len(others))):
            return False not in same
    operands = Variable("f", sort), Variable("g", sort)
    variables = tuple(Variable(f"x{i}", s) for i, s in enumerate(sort.domain))
    images = equality(*[Apply(operand, variables) for operand in operands])
    return for_all(overload, variables, images, operands)(left, right)


def _updated_points(function: Node) -> tuple[Node, list[Value]]:
    points = []
    while function.op.name == _STABLE:
        points.append(function.args[1])
        function = function.args[0]
    return function, points


OPERATIONS: dict[str, Factory] = {_UPDATE: _updater}
