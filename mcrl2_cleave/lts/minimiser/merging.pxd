from libc.stdint cimport uint32_t

from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer
from mcrl2_cleave.lts.system cimport Lts


# The system in which state s is numbers[s], with the steps of the states in `order` alone. Their
# numbers must ascend from 0 without gaps. Tau self-loops are dropped unless `tau_loops` is set.
cdef Lts merge_rows(
    Lts lts, Array[uint32_t]& order, const uint32_t* numbers, bint tau_loops, size_t threads,
    PulseTimer timer,
)
