cimport cython
from libc.stdint cimport uint32_t, uint64_t

from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer
from mcrl2_cleave.lts.system cimport Lts

cdef struct Frame:
    uint32_t state
    uint32_t visit  # its place among the open states, from 1
    uint64_t step


@cython.final
cdef class TauComponents:
    cdef Lts lts
    cdef PulseTimer timer
    cdef const uint32_t* block_of  # if set, tau steps between blocks do not count
    # 0 before a state's visit; the complement of its component's number once that is closed.
    cdef Array[uint32_t] lowest
    cdef Array[uint32_t] order  # the closed states, by ascending component
    cdef Array[uint32_t] opened
    cdef Array[Frame] path
    cdef uint32_t count

    cdef int search(self, uint32_t root) except -1 nogil


# Makes each strongly connected component of tau steps within a block one state, numbered so that
# no such step leads to a higher number. It gets a tau self-loop if `divergence` is set and it held
# a cycle. State s becomes numbers[s]; that goes for the initial state too. `block_of` may be NULL.
cdef Lts contract(
    Lts lts, const uint32_t* block_of, bint divergence, Array[uint32_t]& numbers, size_t threads,
    PulseTimer timer,
)
