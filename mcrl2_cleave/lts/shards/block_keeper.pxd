cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.shards.shard cimport TARGET_BITS, Messenger, Shard
from mcrl2_cleave.lts.shards.signing cimport SignatureTable


@cython.final
cdef class BlockKeeper:
    cdef Messenger messenger
    cdef uint64_t blocks  # over all shards, numbered without gaps
    # By block that is kept here.
    cdef Array[uint64_t] sizes
    cdef Array[uint32_t] largest  # the entry of its largest group, during a split
    cdef SignatureTable groups  # of the states with one signature, in all shards
    cdef vector[vector[uint32_t]] asked  # for each shard, the group of each signature that it sent

    # The value of each signature is the number of this shard's states that have it.
    cdef int group(self, SignatureTable* table) except -1 nogil
    # After `group`: turns those values into the states' new blocks, with a flag for `is_alone`.
    cdef int split(self, SignatureTable* table) except -1 nogil
    # After `group` on all states of a range of blocks: appends the rows of those kept here.
    cdef int append_blocks(self, uint64_t end, Shard quotient) except -1 nogil


cdef inline uint64_t number_in(uint64_t value) noexcept nogil:
    return value & ((1ULL << TARGET_BITS) - 1)


cdef inline bint is_alone(uint64_t value) noexcept nogil:
    return value >> TARGET_BITS
