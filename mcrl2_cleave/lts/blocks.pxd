cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from mcrl2_cleave.lts.heartbeat cimport Heartbeat
from mcrl2_cleave.lts.signatures cimport Classifier

cdef enum:
    LEVELS = 24

cdef struct Block:
    # Its states are among members[start:start + listed], with some that have left it.
    uint64_t start
    uint32_t listed
    uint32_t size
    uint32_t tally  # during a split, its place in `tallies` plus one

cdef struct Tally:
    uint32_t block
    uint32_t dirty
    uint32_t keeper  # the group that keeps the block's number
    uint64_t work


@cython.final
cdef class Blocks:
    cdef vector[uint32_t] block_of
    # Blocks born with several states count up from 0 and have a record. Those born with one
    # need none; they count down from the number of states.
    cdef vector[Block] records
    cdef uint32_t lowest_single
    # By record: the logarithm of the work per moved state when the block was last split.
    cdef vector[uint8_t] levels
    # A bit for each state that is dirty or alone in its block.
    cdef vector[uint64_t] marked
    cdef size_t in_company  # how many states are not alone
    cdef vector[uint32_t] members
    cdef vector[Tally] tallies

    cdef int split(
        self, Classifier classifier, vector[uint32_t]& moved, Heartbeat heart
    ) except -1 nogil


cdef inline size_t block_count(Blocks blocks) noexcept nogil:
    return blocks.records.size() + blocks.block_of.size() - blocks.lowest_single
