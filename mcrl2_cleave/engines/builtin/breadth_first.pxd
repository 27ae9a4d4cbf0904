cimport cython
from libc.stdint cimport uint32_t

from mcrl2_cleave.engines.builtin.expansion cimport DeferredEvent, SearchContext, early_row
from mcrl2_cleave.engines.builtin.python_lock cimport PythonLock
from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.search.frontier cimport Frontier
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer
from mcrl2_cleave.lts.system cimport Lts, Step


@cython.final
cdef class BreadthFirstSearch(Frontier):
    cdef SearchContext context
    cdef PulseTimer timer  # of the thread that called
    cdef Lts rows  # of the states that the sweep has passed
    cdef Array[uint32_t] labels  # by code: the label's number plus one, once it has one
    cdef size_t expanded
    cdef size_t transitions
    cdef uint32_t deadlock
    cdef size_t most  # states
    cdef bint overflow
    cdef double regroup_at  # the time at which the threads come together
    cdef double alone_until
    cdef double pause  # for which threads rest when they mostly wait for each other
    # For the callbacks of a commit.
    cdef uint32_t code
    cdef DeferredEvent event
    cdef size_t state

    cdef int run(self, size_t most) except -1
    # Expands one state ahead of the sweep, unless it has been.
    cdef int visit(self, size_t state) except -1
    # The steps of an expanded state.
    cdef int row(self, size_t state, Array[Step]& steps) except -1


# Frees what the caches have outgrown. No thread may be reading them.
cdef int tidy_caches(PythonLock lock) except -1


cdef inline bint is_expanded(BreadthFirstSearch sweep, size_t state) noexcept nogil:
    return state < sweep.passed or early_row(sweep.context, state)
