cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer
from mcrl2_cleave.lts.minimiser.rounds.signatures cimport Classifier

cdef struct RoundBlock:
    uint32_t size
    uint32_t examined  # states, during a split
    # During a split, the group that keeps the block's number. From then until the end of the round,
    # the block that its clean states move to, if they do. Otherwise 0.
    uint32_t continued_in


@cython.final
cdef class Blocks:
    cdef uint32_t* block_of
    cdef uint32_t states
    # Blocks born with several states count up from 0 and have a record. Those born with one
    # need none; they count down from the number of states.
    cdef Array[RoundBlock] records
    cdef Array[uint8_t] sluggish  # by record: whether its last split cost much and moved little
    cdef size_t examined_per_move  # how many states may be examined for each one that moves
    cdef uint32_t recorded
    cdef uint32_t singles
    cdef Array[uint64_t] alone  # a bit for each state known to be alone in its block
    cdef size_t alone_count  # how many those are
    cdef bint clean_may_move  # in this round
    cdef size_t avoidable_moves  # the moves that it would have saved, since clean states last moved

    # Turns the classifier's answers from groups into blocks. Threads may split different blocks.
    cdef int split(self, Classifier classifier, PulseTimer timer) except -1 nogil


cdef inline size_t block_count(Blocks blocks) noexcept nogil:
    return <size_t>blocks.recorded + blocks.singles


cdef inline bint has_record(Blocks blocks, uint32_t block) noexcept nogil:
    return block < blocks.recorded
