# How compiled code reads and builds an `Lts`.
#
# To read: the transitions of state s are lts.steps[lts.offsets[s]:lts.offsets[s + 1]], ascending
# and distinct. Take each apart with `label_of` and `target_of`. Never write to either vector.
#
# To build: `from_triples` takes transitions in any order. `from_rows` needs less memory, for a
# caller that produces the states' transitions in the order of the states.

cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

# A label in the high half and a target in the low half, so that steps sort as integers.
ctypedef uint64_t Step

cdef struct Transition:
    uint32_t source
    uint32_t label
    uint32_t target


@cython.final
cdef class Lts:
    cdef vector[uint64_t] offsets  # one more than there are states
    cdef vector[Step] steps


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

# Takes over both vectors and leaves them empty. `offsets` runs from 0 to steps.size(); a state's
# steps may be unsorted and repeated; state 0 is initial. Raises as `from_triples` does.
cdef Lts from_rows(vector[uint64_t]& offsets, vector[Step]& steps)

# Sorts `count` words, moves the distinct ones to the front and returns how many those are.
cdef size_t sort_distinct(uint64_t* words, size_t count) noexcept nogil
