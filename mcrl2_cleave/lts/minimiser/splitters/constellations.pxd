from libc.stdint cimport uint32_t

from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer
from mcrl2_cleave.lts.minimiser.rules cimport MinimisationTask
from mcrl2_cleave.lts.system cimport Lts


# Whether 32 bits can number the records of this system.
cdef bint fits_splitters(Lts lts) noexcept nogil

# Refines `block_of`, which must not separate equivalent states, until only those are together.
# Block numbers are below the number of states, before and after. The system may have tau cycles.
cdef int refine_by_splitters(
    Lts lts, MinimisationTask task, Array[uint32_t]& block_of, PulseTimer timer
) except -1
