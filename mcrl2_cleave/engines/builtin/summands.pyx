# distutils: language = c++
# distutils: include_dirs = mcrl2_cleave/lts
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Summands as the search runs them, and the index that tells which ones a state may enable."""

cimport cython

from mcrl2_cleave.engines.builtin.caches cimport Register, entry_at
from mcrl2_cleave.engines.builtin.cells cimport ALL, Cell
from mcrl2_cleave.engines.builtin.python_lock cimport MISSING
from mcrl2_cleave.engines.builtin.levels cimport Level
from mcrl2_cleave.lts.machine cimport claim

cdef enum:
    MOST_FAILURE_WORDS = 1 << 13  # for one parameter
    # Consulting a parameter's known failures costs about as much as trying one summand.
    WORTH_FAILURES = 4


@cython.final
cdef class CompiledSummand:
    def __cinit__(
        self, Cell guard not None, levels, rows, Cell label not None, bare_label, updates, slots
    ):
        self.kept = guard, tuple(levels), label, tuple(updates)
        if guard.kind == ALL:
            self.conjuncts = guard.parts
        else:
            self.conjuncts.push_back(<void*>guard)
        for level in levels:
            self.levels.push_back(<void*><Level?>level)
        self.rows = MISSING if rows is None else rows
        self.label, self.bare_label, self.slots = <void*>label, bare_label, slots
        for target, cell in updates:
            self.updates.push_back(Update(<void*><Cell?>cell, (<Register?>target).slot))


@cython.final
cdef class SummandIndex:
    def __cinit__(self, size_t summands, dict tests, dict conditions):
        self.everything.resize(summands // 64, ~<uint64_t>0)
        self.everything.push_back((<uint64_t>1 << (summands % 64)) - 1)
        self.kept = list(tests)
        for register, listed in tests.items():
            add_tests(self, register, listed)
        self.failures.push_back(KnownFailures(MISSING, 1, 0, self.everything.size(), 0))
        self.failing.resize(self.everything.size())
        for register, listed in conditions.items():
            add_failures(self, register, listed)
        self.programs.resize(2 * summands, NULL)
        self.firings.resize(summands, MISSING)

    cdef bint select(self, const uint32_t* current, uint64_t* enabled) noexcept nogil:
        cdef size_t i, at, words = self.everything.size()
        cdef const RegisterTests* tests
        cdef const KnownFailures* failures
        cdef const uint64_t* failing = self.failing.data()
        cdef bint decided = True
        for i in range(words):
            enabled[i] = self.everything[i] & ~failing[i]
        for at in range(self.tests.size()):
            tests = &self.tests[at]
            if entry_at(tests.irregular, current[tests.slot]) == MISSING:
                apply_tests(self, tests, current[tests.slot], enabled, enabled + words)
            else:
                decided = False
        for at in range(1, self.failures.size()):
            failures = &self.failures[at]
            if current[failures.slot] < failures.values:
                remove(
                    enabled + failures.first,
                    failing + failures.start + current[failures.slot] * failures.span,
                    failures.span,
                )
        return decided

    cdef void learn(self, size_t summand, uint32_t slot, uint32_t value) noexcept nogil:
        cdef size_t at = 0, word = summand // 64
        if slot != MISSING:
            at = self.failures_of[slot] if slot < self.failures_of.size() else 0
            if at == 0:
                return
        cdef const KnownFailures* failures = &self.failures[at]
        if value < failures.values and word - failures.first < failures.span:
            at = failures.start + value * failures.span + word - failures.first
            claim(&self.failing[at], <uint64_t>1 << (summand % 64))


cdef inline void remove(uint64_t* enabled, const uint64_t* failing, size_t words) noexcept nogil:
    cdef size_t i
    for i in range(words):
        enabled[i] &= ~failing[i]


cdef inline void apply_tests(
    SummandIndex self, const RegisterTests* tests, size_t value, uint64_t* enabled, uint64_t* saved
) noexcept nogil:
    cdef const uint64_t* usual = &self.masks[tests.usual]
    cdef const Flip* flips = self.flips.data()
    cdef size_t i, start = 0, end = 0
    if value < tests.values:
        start = self.flip_bounds[tests.bounds + value]
        end = self.flip_bounds[tests.bounds + value + 1]
    for i in range(start, end):
        saved[i - start] = enabled[flips[i].word] & ~(
            usual[flips[i].word - tests.first] ^ flips[i].bits
        )
    remove(enabled + tests.first, usual, tests.span)
    for i in range(start, end):
        enabled[flips[i].word] = saved[i - start]


cdef int add_tests(SummandIndex self, Register register, list listed) except -1:
    cdef size_t summand, number, first = listed[0][0] // 64
    cdef size_t span = listed[len(listed) - 1][0] // 64 + 1 - first, usual = self.masks.size()
    cdef vector[vector[Flip]] flips
    cdef uint64_t bit
    self.masks.resize(usual + span)
    for summand, number, equal in listed:
        bit = <uint64_t>1 << (summand % 64)
        if equal:
            self.masks[usual + summand // 64 - first] |= bit
        if number >= flips.size():
            flips.resize(number + 1)
        if flips[number].empty() or flips[number].back().word != summand // 64:
            flips[number].push_back(Flip(summand // 64, 0))
        flips[number][flips[number].size() - 1].bits |= bit
    self.tests.push_back(
        RegisterTests(
            register.slot, &register.irregular, first, span, usual, flips.size(),
            self.flip_bounds.size(),
        )
    )
    for number in range(flips.size()):
        self.flip_bounds.push_back(self.flips.size())
        self.flips.insert(self.flips.end(), flips[number].begin(), flips[number].end())
    self.flip_bounds.push_back(self.flips.size())
    self.cost += 4 + span
    return 0


cdef int add_failures(SummandIndex self, Register register, list summands) except -1:
    cdef size_t first = summands[0] // 64, span = summands[len(summands) - 1] // 64 + 1 - first
    cdef size_t values = min(<size_t>MOST_FAILURE_WORDS // span, 16 * <size_t>len(summands))
    if len(summands) < WORTH_FAILURES + span // 4:
        return 0
    if register.slot >= self.failures_of.size():
        self.failures_of.resize(register.slot + 1)
    self.failures_of[register.slot] = self.failures.size()
    self.failures.push_back(KnownFailures(register.slot, values, first, span, self.failing.size()))
    self.failing.resize(self.failing.size() + values * span)
    self.cost += 4 + span
    return 0
