from libc.stdint cimport uint32_t

from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer
from mcrl2_cleave.lts.minimiser.rules cimport MinimisationTask
from mcrl2_cleave.lts.system cimport Lts


# A first partition, numbered from 0 without gaps, that never separates equivalent states.
cdef int sketch(
    Lts lts, MinimisationTask task, Array[uint32_t]& block_of, PulseTimer timer
) except -1
