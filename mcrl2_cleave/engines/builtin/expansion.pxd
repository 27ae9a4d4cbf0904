cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from mcrl2_cleave.engines.builtin.gate cimport Gate, Hand
from mcrl2_cleave.engines.builtin.states cimport Layout
from mcrl2_cleave.engines.builtin.summands cimport Index
from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.frontier cimport Rows
from mcrl2_cleave.lts.system cimport Lts

cdef enum:
    BATCH_COST = 300_000  # the work that a batch should take, in the meter's units
    BATCH_STEPS = 1 << 13

# Something about a summand that the commit of this row must see to.
cdef struct Event:
    size_t row
    size_t summand
    uint32_t truth  # TRUE if it fires, perhaps for the first time


# What the batches of one search share.
@cython.final
cdef class Scene:
    cdef Gate gate
    cdef Layout layout
    cdef Index index
    cdef object client
    cdef bint tolerant
    # The rows of the states that were expanded ahead of the sweep. Like a batch, they have codes
    # for labels: twice the label's value number, plus one if the condition is undefined.
    cdef Lts early
    cdef Array[uint32_t] early_rows  # for a state: its row plus one, if it has one


@cython.final
cdef class Expansion(Rows):
    cdef Scene scene
    cdef Hand hand
    cdef Array[uint32_t] current
    cdef Array[uint64_t] enabled
    cdef Array[Event] events
    cdef int64_t cost  # of the rows, without their cache misses
    cdef bint overflow  # the last row does not fit the layout of states
    cdef bint troubled  # some step was left out
    cdef const uint64_t* source
    cdef size_t summand
    cdef size_t wanted  # the program that an errand is to get


cdef inline uint32_t early_row(Scene scene, size_t state) noexcept nogil:
    return scene.early_rows[state] if state < scene.early_rows.size() else 0
