cimport cython
from libc.stdint cimport uint8_t, uint16_t, uint32_t

from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer

# Beside the players 0 and 1.
cdef enum:
    NOBODY = 2


cdef class ParityGame:
    # By vertex. Nothing is known of one that NOBODY owns.
    cdef Array[uint8_t] owners
    cdef Array[uint16_t] priorities
    # The successors of vertex v lie from offsets[v] up to offsets[v + 1], if it is expanded.
    cdef Array[uint32_t] offsets
    cdef Array[uint32_t] successors


cdef struct TarjanCall:
    uint32_t vertex
    uint32_t visit  # its place among the open vertices, from 1
    uint32_t edge


@cython.final
cdef class StrongComponents:
    cdef ParityGame game
    cdef PulseTimer timer
    # 0 before a vertex's visit, and the complement of its component's number once that is closed.
    # All count as closed at first, so a search covers just the vertices that were set to 0.
    cdef Array[uint32_t] lowest
    cdef Array[uint32_t] closed  # by ascending component, so that no edge leads to a later one
    cdef Array[uint32_t] ends  # of each component in `closed`
    cdef Array[uint32_t] opened
    cdef Array[TarjanCall] calls

    cdef int search(self, uint32_t root) except -1 nogil


cdef struct Mark:
    # While the vertex is undecided, its first edge that is not known to lose. Once its owner has
    # won it, the successor to move to.
    uint32_t choice
    uint16_t level  # of the innermost subgame that holds it
    uint8_t winner
    uint8_t owner


@cython.final
cdef class Strategies:
    cdef Array[Mark] marks
