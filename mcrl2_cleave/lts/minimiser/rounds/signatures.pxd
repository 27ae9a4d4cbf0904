cimport cython
from libc.stdint cimport uint32_t, uint64_t

from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer
from mcrl2_cleave.lts.minimiser.rules cimport MatchingRules
from mcrl2_cleave.lts.system cimport Lts

cdef enum:
    PENDING = 32  # signatures whose table slots are being fetched

# The examined states of one block that stay together. Group 0 stands for the clean states.
cdef struct SignatureGroup:
    uint64_t start  # of its signature in `words`; the next group's start ends it
    uint32_t block
    uint32_t size
    uint32_t strong  # entries of its signature, if only some labels are strong
    uint32_t destination  # for the partition to fill in

# A signature that waits to be looked up while its slot is prefetched.
cdef struct Pending:
    size_t place  # in `states`
    size_t start  # in `scratch`
    size_t length
    uint64_t code

# The dirty states of some blocks, ascending, and a place for an answer about each.
cdef struct Bucket:
    const uint32_t* states
    uint32_t* answers
    size_t count
    # If not NULL, an `Lts` with copies of their rows, in this order from `first_row` on.
    void* copies
    size_t first_row


@cython.final
cdef class Classifier:
    cdef Lts lts
    cdef MatchingRules rules
    cdef uint64_t hash_mask
    cdef const uint32_t* block_of
    cdef uint32_t* group_of  # by state; only for branching, and all 0 between calls
    cdef Bucket bucket
    cdef Array[SignatureGroup] groups
    cdef uint64_t work  # states and steps read, in all calls

    cdef Array[uint64_t] words
    cdef Array[uint64_t] slots  # half a hash and a group
    cdef Array[uint64_t] spare_slots
    cdef Array[uint64_t] scratch
    cdef Pending[PENDING] pending
    cdef size_t waiting
    cdef size_t used

    # Answers with each state's group.
    cdef int classify(self, Bucket bucket, PulseTimer timer) except -1 nogil
