cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from mcrl2_cleave.lts.pulse_timer cimport PulseTimer

cdef struct VectorPart:
    uint32_t component
    uint32_t label
    double chance  # the share of the component's states that enable the label


@cython.final
cdef class OrderedVectors:
    cdef vector[VectorPart] parts
    cdef unordered_map[uint64_t, uint32_t] numbers  # of the parts, by `pair_of`(component, label)
    # Vector v has result results[v] and the parts numbered members[bounds[v]:bounds[v + 1]].
    cdef vector[uint32_t] results
    cdef vector[size_t] bounds
    cdef vector[uint32_t] members

    cdef int read(self, vectors, size_t components) except -1
    cdef int measure(self, tuple systems, PulseTimer timer) except -1
    cdef int order(self, PulseTimer timer) except -1 nogil
    cdef uint64_t support(self, size_t number) noexcept nogil
    cdef bint possible(self, size_t number) noexcept nogil


cdef inline uint64_t pair_of(uint32_t high, uint32_t low) noexcept nogil:
    return (<uint64_t>high << 32) | low
