cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from mcrl2_cleave.engines.builtin.caches cimport SizedArray
from mcrl2_cleave.lts.arrays cimport Array

cdef struct Update:
    void* cell
    uint32_t slot


@cython.final
cdef class CompiledSummand:
    cdef vector[void*] conjuncts  # cells
    cdef vector[void*] levels
    cdef uint32_t rows
    cdef uint32_t slots
    cdef void* label
    cdef uint32_t bare_label
    cdef vector[Update] updates
    cdef tuple kept


# The bits of one word in which a value's set of summands differs from the usual set.
cdef struct Flip:
    size_t word
    uint64_t bits

# The summands that fail their tests on one parameter, as a bit set for each value.
cdef struct RegisterTests:
    uint32_t slot
    const SizedArray* irregular
    size_t first  # the words outside first..first + span are all zero
    size_t span
    size_t usual  # in `masks`: the set for a value that no test mentions
    size_t values  # that tests may mention; value v differs from the usual by some flips
    size_t bounds  # those from flip_bounds[bounds + v] up to the next

# The summands that have been seen to fail for some value of one parameter alone.
cdef struct KnownFailures:
    uint32_t slot
    uint32_t values  # those from this number on are not remembered
    size_t first
    size_t span
    size_t start  # in `failing`, which has `span` words for each value


@cython.final
cdef class SummandIndex:
    cdef vector[uint64_t] everything
    cdef vector[RegisterTests] tests
    cdef vector[uint64_t] masks
    cdef vector[size_t] flip_bounds
    cdef vector[Flip] flips
    cdef vector[KnownFailures] failures
    cdef vector[uint32_t] failures_of  # by slot
    cdef Array[uint64_t] failing
    cdef size_t cost
    cdef vector[void*] programs  # two for each summand: with its indexed tests, and without
    cdef list kept
    cdef vector[uint32_t] firings  # for each summand: the first state in which it fired

    # Sets a bit for each summand that may be enabled, using as many words again for scratch.
    # Returns whether all tests were decided: an undefined value passes.
    cdef bint select(self, const uint32_t* current, uint64_t* enabled) noexcept nogil
    # The summand is never enabled while the slot has this value, or at all if it is MISSING.
    cdef void learn(self, size_t summand, uint32_t slot, uint32_t value) noexcept nogil
