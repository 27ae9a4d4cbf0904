cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer
from mcrl2_cleave.lts.minimiser.rounds.blocks cimport Blocks
from mcrl2_cleave.lts.minimiser.rounds.predecessors cimport Predecessors
from mcrl2_cleave.lts.system cimport Lts


@cython.final
cdef class ParallelRound:
    cdef Blocks blocks
    cdef Predecessors predecessors
    cdef size_t threads
    cdef vector[void*] classifiers  # one for each thread
    cdef Array[uint64_t] marked  # a bit for each state that is dirty or alone
    cdef Array[uint64_t] postponed  # those of them that are dirty, in sluggish blocks
    cdef bint any_postponed
    cdef bint thorough  # whether this round takes sluggish blocks too
    cdef Array[uint64_t] moved  # a bit for each state, after `examine`
    cdef size_t count  # of the states that the last phase moved or marked
    cdef size_t work  # beyond classifying, in all rounds

    # The dirty states, by bucket and then ascending. Those of bucket s in chunk c end at
    # ends[c * buckets + s].
    cdef size_t buckets
    cdef size_t chunks
    cdef Array[size_t] ends
    cdef Array[size_t] starts  # by bucket
    cdef Array[uint64_t] by_size  # the buckets, each in the low byte under its size
    cdef Array[uint32_t] states
    cdef Array[uint32_t] answers
    cdef Lts copies  # of their rows, during a round on a system that is on disk

    # One round on the marked states, at most `dirty`. It unmarks those that it does not postpone.
    cdef int examine(self, size_t dirty, PulseTimer timer) except -1 nogil
    # These two mark what the moves of that round make dirty. A scan ignores inert steps.
    cdef int mark_by_scan(self, PulseTimer timer) except -1 nogil
    cdef int mark_predecessors(self, PulseTimer timer) except -1 nogil
    cdef int list_moved(self, size_t first, size_t end, Array[uint32_t]& out) except -1 nogil
