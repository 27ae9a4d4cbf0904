from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from mcrl2_cleave.lts.heartbeat cimport Heartbeat
from mcrl2_cleave.lts.system cimport Lts

cdef struct Question:
    bint branching  # then the system must come from `contract`
    size_t threads
    uint64_t hash_mask
    # Refinement stops early once these two states are apart.
    uint32_t left
    uint32_t right


# Gives bisimilar states, and only those, the same number below the number of states.
cdef int refine(Lts lts, Question question, vector[uint32_t]& block_of, Heartbeat heart) except -1
