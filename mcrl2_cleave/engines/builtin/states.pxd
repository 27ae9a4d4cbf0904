cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from mcrl2_cleave.lts.search.state_table cimport StateTable

# A parameter's value number is (packed[word] >> shift) & mask.
cdef struct Field:
    uint32_t word
    uint32_t shift
    uint64_t mask


@cython.final
cdef class StateLayout:
    cdef tuple parameters
    cdef vector[uint32_t] slots  # by parameter
    cdef vector[Field] fields  # by slot
    cdef size_t width  # words in a state

    cdef StateTable new_table(self, list numbers)
    # Packs all states anew, since a parameter has more values than its field can number.
    cdef int widen(self, StateTable table, size_t threads) except -1


cdef inline uint32_t number_in(const uint64_t* packed, Field field) noexcept nogil:
    return <uint32_t>((packed[field.word] >> field.shift) & field.mask)


cdef inline const uint64_t* state_at(StateTable table, size_t state) noexcept nogil:
    return table.index.words + state * table.index.width
