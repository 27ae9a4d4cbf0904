cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from mcrl2_cleave.lts.heartbeat cimport Heartbeat
from mcrl2_cleave.lts.system cimport Lts

cdef enum:
    PENDING = 32  # signatures whose table slots are being fetched

# The examined states of one block that stay together. Group 0 stands for the clean states.
cdef struct Group:
    uint64_t start  # of its signature in `words`; the next group's start ends it
    uint32_t block
    uint32_t size
    uint32_t work  # transitions read, capped
    uint32_t destination  # for the partition to fill in

cdef struct Pending:
    size_t place  # in `states`
    size_t start  # in `scratch`
    size_t length
    uint64_t code


@cython.final
cdef class Classifier:
    cdef Lts lts
    cdef bint branching
    cdef uint64_t hash_mask
    cdef const uint32_t* block_of
    # The question, ascending, and the answer: states[i] is in groups[assigned[i]].
    cdef vector[uint32_t] states
    cdef vector[uint32_t] assigned
    cdef vector[Group] groups

    cdef vector[uint32_t] group_of  # by state; only for branching, and all 0 between calls
    cdef vector[uint64_t] words
    cdef vector[uint64_t] slots  # half a hash and a group
    cdef vector[uint64_t] scratch
    cdef Pending[PENDING] pending
    cdef size_t waiting
    cdef size_t used

    cdef int classify(self, Heartbeat heart) except -1 nogil
