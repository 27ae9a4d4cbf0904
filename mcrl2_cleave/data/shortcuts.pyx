# distutils: language = c++
# distutils: include_dirs = mcrl2_cleave/lts
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The commonest standard operations, on small and defined values.

Each hands all other operands to the library, which alone says what the operation means.
"""

cimport cython
from cpython.long cimport PyLong_AsLongLongAndOverflow

from mcrl2_cleave.data.expressions cimport Expression
from mcrl2_cleave.data.meter cimport Meter
from mcrl2_cleave.data.values cimport Node, Operator, flags_in

cdef enum Operation:
    NOT, WIDEN, TO_NAT, TO_POS, SUCC, PRED, NEGATE, ABS
    HEAD, TAIL, SIZE
    ADD, SUBTRACT, MULTIPLY, DIV, MOD, MIN, MAX
    LESS, AT_MOST, GREATER, AT_LEAST, EQUAL, UNEQUAL
    AT, IN

ON_ANYTHING = {
    ("==", 2): EQUAL, ("!=", 2): UNEQUAL,
    ("<", 2): LESS, ("<=", 2): AT_MOST, (">", 2): GREATER, (">=", 2): AT_LEAST,
}
ON_NUMBERS = {
    **{(name, 1): WIDEN for name in "Pos2Nat Pos2Int Nat2Int @cNat @cInt".split()},
    **{(name, 1): SUCC for name in ("succ", "@succ_pos", "@succ_nat")},
    **{(name, 2): ADD for name in ("+", "@plus_pos", "@plus_nat")},
    ("!", 1): NOT, ("Int2Nat", 1): TO_NAT, ("Int2Pos", 1): TO_POS, ("Nat2Pos", 1): TO_POS,
    ("pred", 1): PRED, ("-", 1): NEGATE, ("@cNeg", 1): NEGATE, ("abs", 1): ABS,
    ("-", 2): SUBTRACT, ("*", 2): MULTIPLY, ("div", 2): DIV, ("mod", 2): MOD,
    ("min", 2): MIN, ("max", 2): MAX,
}
ON_CHAINS = {("head", 1): HEAD, ("tail", 1): TAIL, ("#", 1): SIZE, (".", 2): AT, ("in", 2): IN}

# The product of two numbers below this fits in a word.
cdef long long LARGE = 1LL << 31


cdef inline long long small(value) noexcept:
    """The number, or LARGE if it is none or too large."""
    cdef int overflow = 0
    cdef long long number
    if type(value) is not int:
        return LARGE
    number = PyLong_AsLongLongAndOverflow(value, &overflow)
    return number if not overflow and -LARGE < number < LARGE else LARGE


@cython.final
cdef class Unary(Expression):
    cdef Operation kind
    cdef object code
    cdef Expression operand

    def __init__(self, Operation kind, code, Expression operand not None):
        self.kind = kind
        self.code = code
        self.operand = operand

    cdef object value(self, tuple frame):
        operand = self.operand.value(frame)
        cdef Operation kind = self.kind
        cdef long long n
        if type(operand) is Node:
            if kind == SIZE and not (<Node>operand).flags:
                return (<Node>operand).length
            if (kind == HEAD or kind == TAIL) and (<Node>operand).op.rank == 1:
                return (<Node>operand).args[kind == TAIL]
        elif kind == WIDEN:
            return operand
        elif kind == NOT:
            return operand is False
        elif (n := small(operand)) != LARGE:
            if (kind == TO_NAT and n >= 0) or (kind == TO_POS and n > 0):
                return operand
            if kind == SUCC or kind == PRED:
                return n + 1 if kind == SUCC else n - 1
            if kind == NEGATE or kind == ABS:
                return -n if kind == NEGATE or n < 0 else n
        return self.code(operand)


@cython.final
cdef class Binary(Expression):
    cdef Operation kind
    cdef object code
    cdef Meter meter
    cdef Expression left, right

    def __init__(
        self, Operation kind, code, Meter meter not None, Expression left not None,
        Expression right not None,
    ):
        self.kind = kind
        self.code = code
        self.meter = meter
        self.left = left
        self.right = right

    cdef object value(self, tuple frame):
        left, right = self.left.value(frame), self.right.value(frame)
        cdef Operation kind = self.kind
        cdef long long m, n
        result = None
        if kind == EQUAL or kind == UNEQUAL:
            if not flags_in(left) | flags_in(right):
                return same(left, right) == (kind == EQUAL)
        elif kind == AT:
            result = element_at(<Node?>left, small(right), self.meter)
        elif kind == IN:
            if not flags_in(left) | flags_in(right):
                return contains(<Node?>right, left, self.meter)
        elif (m := small(left)) != LARGE and (n := small(right)) != LARGE:
            result = arithmetic(kind, m, n)
        return self.code(left, right) if result is None else result


cdef inline bint same(left, right) except -1:
    return left is right or (type(left) is not Node and left == right)


cdef inline object arithmetic(Operation kind, long long m, long long n):
    if kind == LESS:
        return m < n
    if kind == AT_MOST:
        return m <= n
    if kind == GREATER:
        return m > n
    if kind == AT_LEAST:
        return m >= n
    if kind == ADD:
        return m + n
    if kind == SUBTRACT:
        return m - n
    if kind == MULTIPLY:
        return m * n
    if kind == MIN or kind == MAX:
        return m if (m < n) == (kind == MIN) else n
    if m < 0 or n <= 0:
        return None
    return m // n if kind == DIV else m % n


cdef object element_at(Node items, long long index, Meter meter):
    if items.op.rank != 1 or not 0 <= index < items.length or index == LARGE:
        return None
    meter.spent += 4 * index
    for _ in range(index):
        items = <Node>items.args[1]
    return items.args[0]


cdef bint contains(Node items, item, Meter meter) except -1:
    meter.spent += 8 * items.length
    while items.args:
        if same(items.args[0], item):
            return True
        items = <Node>items.args[1]
    return False


@cython.final
cdef class FieldAccess(Expression):
    cdef object code
    cdef tuple positions
    cdef Expression operand

    def __init__(self, code, positions, Expression operand not None):
        self.code = code
        self.positions = tuple(positions)
        self.operand = operand

    @cython.boundscheck(True)
    cdef object value(self, tuple frame):
        cdef Node node = <Node?>self.operand.value(frame)
        position = self.positions[node.op.rank] if node.op.rank >= 0 else None
        if position is None:
            return self.code(node)
        return position if position is True or position is False else node.args[<size_t>position]


@cython.final
cdef class Image(Expression):
    cdef object code
    cdef Operator update
    cdef Meter meter
    cdef Expression function, point

    def __init__(
        self, code, Operator update not None, Meter meter not None, Expression function not None,
        Expression point not None,
    ):
        self.code = code
        self.update = update
        self.meter = meter
        self.function = function
        self.point = point

    cdef object value(self, tuple frame):
        cdef Node function = <Node?>self.function.value(frame)
        point = self.point.value(frame)
        while function.op is self.update and not flags_in(point) | flags_in(function.args[1]):
            if same(point, function.args[1]):
                return function.args[2]
            function = <Node>function.args[0]
            self.meter.spent += 8
        return self.code(function, point)
