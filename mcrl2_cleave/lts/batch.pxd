cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from mcrl2_cleave.lts.heartbeat cimport Heartbeat
from mcrl2_cleave.lts.state_table cimport StateTable
from mcrl2_cleave.lts.system cimport Step
from mcrl2_cleave.lts.vector_trie cimport VectorTrie

cdef enum:
    BATCH_TRANSITIONS = 1 << 14  # what a batch should hold, to stay in the cache

cdef struct Escape:
    size_t row
    uint32_t label


@cython.final
cdef class Batch:
    cdef VectorTrie trie
    cdef void* heart  # during `expand`; untyped so that it can be set without the GIL
    cdef bint ready  # expanded, and waiting to be committed
    # The states to expand. Row r belongs to state first + r and ends at transition ends[r].
    cdef uint64_t first
    cdef uint64_t stop
    cdef vector[size_t] ends
    cdef vector[Escape] escapes
    # By transition; only the first `count` entries are in use.
    cdef size_t count
    cdef vector[Step] steps
    cdef vector[uint64_t] targets  # packed, `trie.width` words each
    cdef vector[uint64_t] codes
    # The transitions whose targets were not in the table. Their steps still have target 0.
    cdef size_t missing_count
    cdef vector[size_t] missing
    # Scratch space for one row.
    cdef vector[uint64_t] packed
    cdef vector[uint32_t] local
    cdef size_t shared
    cdef vector[uint64_t] seen
    cdef uint64_t stamp

    cdef int expand(self, StateTable table, Heartbeat heart) except -1 nogil
