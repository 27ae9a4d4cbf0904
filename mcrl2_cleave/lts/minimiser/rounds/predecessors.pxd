cimport cython
from libc.stdint cimport uint32_t, uint64_t

from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer
from mcrl2_cleave.lts.minimiser.rounds.blocks cimport Blocks
from mcrl2_cleave.lts.system cimport Lts


@cython.final
cdef class Predecessors:
    cdef Lts lts
    cdef Blocks blocks
    cdef bint branching
    cdef size_t parts
    # Row r is sources[rows[r]:rows[r + 1]]. A state has one row, or for branching two: first its
    # tau predecessors, then the others. States that were alone at the time are left out.
    cdef Array[uint32_t] rows
    cdef Array[uint32_t] sources

    cdef int build(self, size_t threads, PulseTimer timer) except -1 nogil

    # Marks the states that the moves make dirty, and lists those that had no mark yet. Returns
    # the work done. Threads may call it side by side.
    cdef Py_ssize_t mark(
        self, const uint32_t* moved, size_t count, uint64_t* marked, Array[uint32_t]& dirty,
        PulseTimer timer,
    ) except -1 nogil
