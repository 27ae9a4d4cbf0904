from libc.stdint cimport uint32_t

from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.heartbeat cimport Heartbeat
from mcrl2_cleave.lts.rules cimport Rules
from mcrl2_cleave.lts.system cimport Lts


# Numbers the states from 0 without gaps. Those that enable the same strong labels get the same.
cdef int group_by_strong_labels(
    Lts lts, Rules rules, Array[uint32_t]& block_of, Heartbeat heart
) except -1 nogil

# Whether each state s has all the strong steps of the state numbers[s] that it was contracted to,
# if targets count as one when `block_of`, a partition of the contracted system, has them together.
cdef bint cycles_agree(
    Lts lts, Lts contracted, const uint32_t* numbers, const uint32_t* block_of, Rules rules,
    Heartbeat heart,
) except -1 nogil
