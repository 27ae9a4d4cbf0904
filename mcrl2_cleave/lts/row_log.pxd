cimport cython
from libc.stdint cimport uint64_t
from libcpp.deque cimport deque
from libcpp.vector cimport vector

from mcrl2_cleave.lts.system cimport Lts, Step


@cython.final
cdef class RowLog:
    cdef uint64_t first  # the state of the first row held
    cdef vector[uint64_t] offsets
    cdef deque[vector[Step]] segments

    cdef int reserve(self, size_t rows, size_t steps) except -1 nogil
    cdef int append(self, const size_t* ends, size_t rows, const Step* steps) except -1 nogil
    cdef bytes drain(self)
    cdef Lts take(self)
