# distutils: language = c++
# distutils: include_dirs = mcrl2_cleave/lts
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Compiled terms: trees whose nodes evaluate themselves, given the values of the variables."""

cimport cython
from cpython.object cimport PyObject_CallObject
from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_New, PyTuple_SET_ITEM
from libc.stdint cimport int64_t

from mcrl2_cleave.data.meter cimport Meter, spend
from mcrl2_cleave.data.values cimport Node, Operator


cdef class Expression:
    def __call__(self, *frame):
        return self.value(frame)

    cdef object value(self, tuple frame):
        raise NotImplementedError


cdef inline tuple values_of(tuple expressions, tuple frame):
    cdef Py_ssize_t i
    cdef tuple values = PyTuple_New(len(expressions))
    for i in range(len(expressions)):
        value = (<Expression>expressions[i]).value(frame)
        Py_INCREF(value)
        PyTuple_SET_ITEM(values, i, value)
    return values


cdef tuple all_expressions(parts):
    return tuple([<Expression?>part for part in parts])


@cython.final
cdef class Constant(Expression):
    cdef object constant

    def __init__(self, constant):
        self.constant = constant

    cdef object value(self, tuple frame):
        return self.constant


@cython.final
cdef class Once(Expression):
    cdef Expression closed
    cdef object known

    def __init__(self, Expression closed not None):
        self.closed = closed

    cdef object value(self, tuple frame):
        if self.known is None:
            self.known = self.closed.value(frame)
        return self.known


@cython.final
cdef class VariableSlot(Expression):
    cdef Py_ssize_t position

    def __init__(self, size_t position):
        self.position = position

    @cython.boundscheck(True)
    cdef object value(self, tuple frame):
        return frame[self.position]


@cython.final
cdef class ArgumentOf(Expression):
    cdef Expression whole
    cdef Py_ssize_t position

    def __init__(self, Expression whole not None, size_t position):
        self.whole = whole
        self.position = position

    @cython.boundscheck(True)
    cdef object value(self, tuple frame):
        return (<Node?>self.whole.value(frame)).args[self.position]


@cython.final
cdef class TupleExpression(Expression):
    cdef tuple parts

    def __init__(self, parts):
        self.parts = all_expressions(parts)

    cdef object value(self, tuple frame):
        return values_of(self.parts, frame)


@cython.final
cdef class CallExpression(Expression):
    cdef object code
    cdef tuple arguments

    def __init__(self, code, arguments):
        self.code = code
        self.arguments = all_expressions(arguments)

    cdef object value(self, tuple frame):
        return PyObject_CallObject(self.code, values_of(self.arguments, frame))


@cython.final
cdef class Let(Expression):
    cdef tuple values
    cdef Expression body

    def __init__(self, values, Expression body not None):
        self.values = all_expressions(values)
        self.body = body

    cdef object value(self, tuple frame):
        return self.body.value(frame + values_of(self.values, frame))


@cython.final
cdef class Connective(Expression):
    cdef object code, decisive, verdict
    cdef Expression left, right

    def __init__(self, code, name, Expression left not None, Expression right not None):
        self.code = code
        self.decisive, self.verdict = name == "||", name != "&&"
        self.left = left
        self.right = right

    cdef object value(self, tuple frame):
        left = self.left.value(frame)
        if left is self.decisive:
            return self.verdict
        right = self.right.value(frame)
        return self.code(left, right) if type(left) is Node else right


@cython.final
cdef class Selection(Expression):
    cdef object code
    cdef Expression selector
    cdef tuple cases
    cdef dict picks

    def __init__(self, code, positions, arguments):
        self.code = code
        self.selector, self.cases = arguments[0], all_expressions(arguments[1:])
        self.picks = {key: arguments[position] for key, position in positions.items()}

    cdef object value(self, tuple frame):
        key = self.selector.value(frame)
        pick = self.picks.get(key)
        if pick is None:
            return self.code(key, *values_of(self.cases, frame))
        return (<Expression?>pick).value(frame)


@cython.final
cdef class If(Expression):
    cdef object code
    cdef Expression condition, then, otherwise

    def __init__(
        self,
        code,
        Expression condition not None,
        Expression then not None,
        Expression otherwise not None,
    ):
        self.code = code
        self.condition = condition
        self.then = then
        self.otherwise = otherwise

    cdef object value(self, tuple frame):
        condition = self.condition.value(frame)
        if condition is True:
            return self.then.value(frame)
        if condition is False:
            return self.otherwise.value(frame)
        return self.code(condition, self.then.value(frame), self.otherwise.value(frame))


cdef inline bint identical(left, right) except -1:
    return left is right or (type(left) is not Node and type(right) is not Node and left == right)


@cython.final
cdef class Identical(Expression):
    cdef Expression left, right

    def __init__(self, Expression left not None, Expression right not None):
        self.left = left
        self.right = right

    cdef object value(self, tuple frame):
        return identical(self.left.value(frame), self.right.value(frame))


@cython.final
cdef class Applies(Expression):
    cdef Operator op
    cdef Expression whole

    def __init__(self, Operator op not None, Expression whole not None):
        self.op = op
        self.whole = whole

    cdef object value(self, tuple frame):
        whole = self.whole.value(frame)
        return type(whole) is Node and (<Node>whole).op is self.op and len((<Node>whole).args) > 0


@cython.final
cdef class Rewrite:
    cdef object recipe, undecided
    cdef tuple tests
    cdef Expression right
    cdef int64_t cost

    def __init__(self, recipe, undecided):
        self.recipe = recipe
        self.undecided = undecided

    cdef object attempt(self, tuple frame, Meter meter):
        if self.right is None:
            tests, right, self.cost = self.recipe()
            self.tests, self.right = all_expressions(tests), right
        meter.spent += 25 * len(self.tests)
        for test in self.tests:
            verdict = (<Expression>test).value(frame)
            if verdict is not True:
                if verdict is not False:
                    self.undecided(verdict)
                return None
        spend(meter, self.cost)
        return self.right.value(frame)


@cython.final
cdef class Tier:
    cdef Py_ssize_t position
    cdef dict keyed
    cdef tuple others

    def __init__(self, size_t position, keyed, others):
        self.position = position
        self.others = tuple([<Rewrite?>rewrite for rewrite in others])
        self.keyed = {
            key: tuple([<Rewrite?>rewrite for rewrite in rewrites]) + self.others
            for key, rewrites in keyed.items()
        }

    @cython.boundscheck(True)
    cdef tuple candidates(self, tuple frame):
        return self.keyed.get(frame[self.position], self.others) if self.keyed else self.others


@cython.final
cdef class Rewriting(Expression):
    cdef Meter meter
    cdef tuple tiers
    cdef object disagree, otherwise

    def __init__(self, Meter meter not None, tiers, disagree, otherwise):
        self.meter = meter
        self.tiers = tuple([<Tier?>tier for tier in tiers])
        self.disagree = disagree
        self.otherwise = otherwise

    cdef object value(self, tuple frame):
        result = None
        for tier in self.tiers:
            for rewrite in (<Tier>tier).candidates(frame):
                value = (<Rewrite>rewrite).attempt(frame, self.meter)
                if result is None:
                    result = value
                elif value is not None and not identical(value, result):
                    self.disagree(*frame)
            if result is not None:
                return result
        return self.otherwise(*frame)
