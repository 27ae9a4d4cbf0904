# distutils: language = c++
# distutils: include_dirs = mcrl2_cleave/lts
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Counting work, and calling functions so that no recursion overflows a stack."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX

from mcrl2_cleave.lts.machine cimport seconds

from mcrl2_cleave.errors import BudgetExceededError, UnsupportedError

cdef int64_t COST_BETWEEN_CHECKS = 500_000
cdef int DEEPEST_ON_STACK = 48
cdef Py_ssize_t DEEPEST = 500_000
cdef Py_ssize_t MOST_REMEMBERED = 400_000


class ExhaustedError(BudgetExceededError):
    """The budget of this exploration ran out, as opposed to one that the pulse watches."""


@cython.final
cdef class Meter:
    def __cinit__(self):
        self.start(None, None, None)

    @property
    def work(self):
        return self.spent // 1000

    def start(self, work, duration, pulse):
        self.limit = INT64_MAX if work is None else min(INT64_MAX, self.spent + 1000 * work)
        self.deadline = INFINITY if duration is None else seconds() + duration
        self.timer = PulseTimer(pulse)
        self.due = self.spent

    def charge(self, cost):
        spend(self, min(cost, 10**15))

    cdef int check(self) except -1:
        if self.spent > self.limit:
            self.spent = self.limit + 1000  # what was charged in advance is never done
            raise ExhaustedError("the exploration takes more work than its budget allows")
        if seconds() > self.deadline:
            raise ExhaustedError("the exploration takes more time than its budget allows")
        self.timer.beat()
        self.due = min(self.limit, self.spent + COST_BETWEEN_CHECKS)
        return 0


class _TooDeep(BaseException):
    """Carries a call up to the bottom of the stack."""


@cython.final
cdef class CallStack:
    cdef Meter meter
    cdef int depth
    cdef list waiting
    cdef list memos
    cdef Py_ssize_t remembered

    def __init__(self, Meter meter not None):
        self.meter = meter
        self.waiting = []
        self.memos = []

    cdef object drive(self, Memoised function, tuple args):
        # Functions are pure. So a call that lies too deep is made first, from an empty stack,
        # and its caller then starts again and finds the result remembered.
        try:
            while True:
                try:
                    result = function.run(args)
                except _TooDeep as deep:
                    self.waiting.append((function, args))
                    function, args = deep.args
                    self.refuse_runaway(function, args)
                else:
                    if not self.waiting:
                        return result
                    function, args = self.waiting.pop()
        finally:
            self.waiting.clear()

    cdef int refuse_runaway(self, Memoised function, tuple args) except -1:
        cdef Py_ssize_t count = len(self.waiting)
        spend(self.meter, 1000 * DEEPEST_ON_STACK)
        # Comparing with the call half-way up finds every cycle before long.
        if count * DEEPEST_ON_STACK > DEEPEST or self.waiting[count // 2] == (function, args):
            raise UnsupportedError(
                f"the built-in engine gave up on {function.name}, whose recursion does not end; "
                "check its equations, or use the mCRL2 toolset (--engine mcrl2)"
            )
        return 0

    cdef int remember(self, dict memo, tuple args, result) except -1:
        # A waiting call relies on what is remembered.
        if self.remembered > MOST_REMEMBERED and not self.waiting:
            for full in self.memos:
                full.clear()
            self.memos.clear()
            self.remembered = 0
        if not memo:
            self.memos.append(memo)
        memo[args] = result
        self.remembered += 1
        return 0


@cython.final
cdef class Memoised:
    cdef CallStack calls
    cdef readonly str name
    cdef object recipe
    cdef object code
    cdef int64_t cost
    cdef dict memo

    def __init__(self, CallStack calls not None, str name, recipe):
        self.calls = calls
        self.name = name
        self.recipe = recipe
        self.memo = {}

    def __call__(self, *args):
        result = self.memo.get(args)
        if result is not None:
            spend(self.calls.meter, 60)
            return result
        if self.calls.depth == 0:
            return self.calls.drive(self, args)
        if self.calls.depth >= DEEPEST_ON_STACK:
            raise _TooDeep(self, args)
        return self.run(args)

    cdef object run(self, tuple args):
        self.calls.depth += 1
        try:
            if self.code is None:
                self.code, self.cost = self.recipe()
            spend(self.calls.meter, 300 + self.cost)
            result = self.code(*args)
        finally:
            self.calls.depth -= 1
        self.calls.remember(self.memo, args, result)
        return result
