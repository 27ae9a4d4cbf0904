# How compiled code reads and builds an `Lts`.
#
# To read: the transitions of state s are lts.steps[at] for `at` from lts.offsets[s] up to
# lts.offsets[s + 1], ascending and distinct. Take each apart with `label_of` and `target_of`.
# Both arrays are packed: most systems take four bytes for each state and each transition.
# `steps` may be in a mapped file (`steps.on_disk()`), which is slow unless it is read in order.
#
# To build: `from_triples` takes transitions in any order. `append_rows` needs less memory, for a
# caller that produces the states' transitions in the order of the states.

cimport cython
from libc.stdint cimport uint32_t, uint64_t

from mcrl2_cleave.lts.arrays cimport Packed

# A label in the high half and a target in the low half, so that steps sort as integers.
ctypedef uint64_t Step

cdef struct Transition:
    uint32_t source
    uint32_t label
    uint32_t target


@cython.final
cdef class Lts:
    cdef Packed offsets  # one more than there are states
    cdef Packed steps


cdef inline Step step_of(uint32_t label, uint32_t target) noexcept nogil:
    return (<uint64_t>label << 32) | target

cdef inline uint32_t label_of(Step step) noexcept nogil:
    return <uint32_t>(step >> 32)

cdef inline uint32_t target_of(Step step) noexcept nogil:
    return <uint32_t>step

cdef inline uint32_t state_count(Lts lts) noexcept nogil:
    return <uint32_t>(lts.offsets.size() - 1)


# The triples may be unsorted and repeated. States `initial` and 0 swap numbers, and unreachable
# states stay. Raises ValueError for a state out of range and LimitError from 2^32 states on.
cdef Lts from_triples(uint64_t states, uint32_t initial, const Transition* triples, size_t count)

# A system without states, to append rows to. It must not be read until `tidy` has run.
cdef Lts blank()

# Row r ends at steps[ends[r]]. Appends all of them or, on a MemoryError, none.
cdef int append_rows(Lts lts, const size_t* ends, size_t rows, const Step* steps) except -1 nogil

# Sorts each row and drops its repeats. If it is interrupted, it can be called again.
cdef int tidy(Lts lts, size_t threads) except -1

# Sorts `count` words, moves the distinct ones to the front and returns how many those are.
cdef size_t sort_distinct(uint64_t* words, size_t count) noexcept nogil
