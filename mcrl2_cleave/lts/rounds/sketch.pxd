from libc.stdint cimport uint32_t

from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.heartbeat cimport Heartbeat
from mcrl2_cleave.lts.rules cimport Question
from mcrl2_cleave.lts.system cimport Lts


# A first partition, numbered from 0 without gaps, that never separates equivalent states.
cdef int sketch(Lts lts, Question question, Array[uint32_t]& block_of, Heartbeat heart) except -1
