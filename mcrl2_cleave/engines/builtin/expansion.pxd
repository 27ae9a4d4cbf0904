cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from mcrl2_cleave.engines.builtin.python_lock cimport PythonLock, ThreadState
from mcrl2_cleave.engines.builtin.states cimport StateLayout
from mcrl2_cleave.engines.builtin.summands cimport SummandIndex
from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.search.frontier cimport Rows
from mcrl2_cleave.lts.system cimport Lts

cdef enum:
    BATCH_COST = 300_000  # the work that a batch should take, in the meter's units
    BATCH_STEPS = 1 << 13

# Something about a summand that the commit of this row must see to.
cdef struct DeferredEvent:
    size_t row
    size_t summand
    uint32_t truth  # TRUE if it fires, perhaps for the first time


# What the batches of one search share.
@cython.final
cdef class SearchContext:
    cdef PythonLock lock
    cdef StateLayout layout
    cdef SummandIndex index
    cdef object client
    cdef bint tolerant
    # The rows of the states that were expanded ahead of the sweep. Like a batch, they have codes
    # for labels: twice the label's value number, plus one if the condition is undefined.
    cdef Lts early
    cdef Array[uint32_t] early_rows  # for a state: its row plus one, if it has one


# A batch of states of a process, with the steps that were found for them.
@cython.final
cdef class Expansion(Rows):
    cdef SearchContext context
    cdef ThreadState thread
    cdef Array[uint32_t] current
    cdef Array[uint64_t] enabled
    cdef Array[DeferredEvent] events
    cdef int64_t cost  # of the rows, without their cache misses
    cdef bint overflow  # the last row does not fit the layout of states
    cdef bint troubled  # some step was left out
    cdef const uint64_t* source
    cdef size_t summand
    cdef size_t wanted  # the program that a callback is to get


cdef inline uint32_t early_row(SearchContext context, size_t state) noexcept nogil:
    return context.early_rows[state] if state < context.early_rows.size() else 0
