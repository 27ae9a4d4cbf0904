from libc.stdint cimport uint32_t, uint64_t

from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer
from mcrl2_cleave.lts.minimiser.rules cimport MinimisationTask
from mcrl2_cleave.lts.system cimport Lts


# Refines `block_of`, whose numbers have no gaps, and says whether that is finished: only equivalent
# states are together. It gives up once it has read `budget` states and steps, and never separates
# equivalent states. For branching bisimilarity the system must come from `contract`.
cdef bint refine_in_rounds(
    Lts lts, MinimisationTask task, Array[uint32_t]& block_of, uint64_t budget, PulseTimer timer
) except -1
