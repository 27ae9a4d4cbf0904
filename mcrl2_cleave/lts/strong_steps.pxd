from libc.stdint cimport uint32_t

from mcrl2_cleave.lts.heartbeat cimport Heartbeat
from mcrl2_cleave.lts.rules cimport Rules
from mcrl2_cleave.lts.system cimport Lts


# Whether each state s has all the strong steps of the state numbers[s] that it was contracted to,
# if targets count as one when `block_of`, a partition of the contracted system, has them together.
cdef bint cycles_agree(
    Lts lts, Lts contracted, const uint32_t* numbers, const uint32_t* block_of, Rules rules,
    Heartbeat heart,
) except -1 nogil
