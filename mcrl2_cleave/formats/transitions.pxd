cimport cython
from libc.stdint cimport uint32_t, uint64_t

from mcrl2_cleave.lts.pulse_timer cimport PulseTimer
from mcrl2_cleave.lts.system cimport Lts, Transition


@cython.final
cdef class Collector:
    cdef Transition* triples
    cdef size_t count
    cdef size_t capacity
    cdef uint64_t states  # one more than the highest number met
    cdef PulseTimer timer

    cdef int add(self, uint32_t source, uint32_t label, uint32_t target) except -1
    cdef Lts take(self, uint64_t states, uint32_t initial)
    cdef uint64_t close_gaps(self, uint32_t initial) except 0


cdef class Emitter:
    cdef readonly uint64_t transitions
    cdef readonly uint64_t states  # one more than the highest number met

    cdef int emit(self, uint64_t source, uint32_t label, uint64_t target) except -1
