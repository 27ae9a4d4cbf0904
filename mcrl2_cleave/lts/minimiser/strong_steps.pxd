from libc.stdint cimport uint32_t

from mcrl2_cleave.lts.pulse_timer cimport PulseTimer
from mcrl2_cleave.lts.minimiser.rules cimport MatchingRules
from mcrl2_cleave.lts.system cimport Lts


# Whether each state s has all the strong steps of the state numbers[s] that it was contracted to,
# if targets count as one when `block_of`, a partition of the contracted system, has them together.
cdef bint cycles_agree(
    Lts lts, Lts contracted, const uint32_t* numbers, const uint32_t* block_of, MatchingRules rules,
    PulseTimer timer,
) except -1 nogil
