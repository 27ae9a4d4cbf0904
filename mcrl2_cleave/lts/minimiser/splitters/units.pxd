cimport cython
from libc.stdint cimport uint32_t

from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.minimiser.splitters.partition cimport ConstellationPartition
from mcrl2_cleave.lts.minimiser.tau_cycles cimport TauComponents


@cython.final
cdef class Units:
    cdef ConstellationPartition partition
    cdef TauComponents components
    cdef Array[uint32_t] loose  # states that stand alone for now, though they may be on a cycle

    cdef int loosen(self, uint32_t state) except -1 nogil
    cdef int dissolve(self, uint32_t unit) except -1 nogil
    cdef int repair(self) except -1 nogil
