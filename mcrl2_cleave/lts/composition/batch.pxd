cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from mcrl2_cleave.lts.search.frontier cimport Rows
from mcrl2_cleave.lts.composition.vector_trie cimport VectorTrie

cdef enum:
    BATCH_TRANSITIONS = 1 << 14  # what a batch should hold, to stay in the cache

cdef struct EscapeStep:
    size_t row
    uint32_t label


@cython.final
cdef class Batch(Rows):
    cdef VectorTrie trie
    cdef void* timer  # during `expand`; untyped so that it can be set without the GIL
    cdef vector[EscapeStep] escapes
    # Scratch space for one row.
    cdef vector[uint64_t] packed
    cdef vector[uint32_t] local
    cdef size_t shared
    cdef vector[uint64_t] seen
    cdef uint64_t stamp
