cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from mcrl2_cleave.lts.system cimport Step

cdef enum ResultKind:
    UNIQUE  # no other vector has this result, so its transitions cannot repeat
    SHARED
    ESCAPE

cdef struct TrieResult:
    uint32_t label
    ResultKind kind

# Nodes and forks own the ranges from their own indices up to those of the next one.
cdef struct TrieNode:
    uint32_t results  # of the vectors that end here
    uint32_t forks

cdef struct TrieFork:
    uint32_t component
    uint32_t edges  # by ascending label

cdef struct TrieEdge:
    uint32_t label
    uint32_t column
    uint32_t node

cdef struct TrieComponent:
    # Its state is (packed[word] >> shift) & mask.
    uint32_t word
    uint32_t shift
    uint64_t mask
    # Its rows, unpacked; NULL if it leads all its vectors.
    const uint64_t* offsets
    const Step* steps
    # The same rows with only the steps that lead a vector, and trie nodes for labels.
    const uint64_t* lead_offsets
    const Step* leads
    # Where each label starts in a row: starts[state * columns + column], or UINT32_MAX if it
    # does not occur. NULL where this table would be too large.
    const uint32_t* starts
    size_t columns


@cython.final
cdef class VectorTrie:
    cdef tuple systems
    cdef size_t width
    cdef vector[TrieComponent] components
    cdef vector[TrieNode] nodes
    cdef vector[TrieFork] forks
    cdef vector[TrieEdge] edges
    cdef vector[TrieResult] results
    cdef vector[vector[uint64_t]] offsets
    cdef vector[vector[uint64_t]] steps
    cdef vector[vector[uint64_t]] lead_offsets
    cdef vector[vector[Step]] leads
    cdef vector[vector[uint32_t]] starts
