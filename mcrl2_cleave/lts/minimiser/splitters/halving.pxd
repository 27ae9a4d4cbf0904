cimport cython
from libc.stdint cimport uint32_t, uint64_t

from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.minimiser.splitters.partition cimport ConstellationPartition
from mcrl2_cleave.lts.minimiser.splitters.units cimport Units

cdef struct HalfProgress:
    size_t done  # units of the list that have been visited
    uint64_t work
    uint32_t cursor  # where to look for further units to start from


@cython.final
cdef class Halving:
    cdef ConstellationPartition partition
    cdef Units units
    cdef Array[uint32_t] reaching
    cdef Array[uint32_t] avoiding
    cdef Array[uint32_t] counted
    cdef Array[uint32_t] part

    # Both make the slice stable, by splitting its block if need be.
    cdef int check_strong(self, uint32_t number) except -1 nogil
    cdef int check_weak(self, uint32_t number) except -1 nogil
