cimport cython
from libc.stdint cimport int64_t

from mcrl2_cleave.lts.pulse_timer cimport PulseTimer


@cython.final
cdef class Meter:
    # Work is counted in thousandths of a unit, so in nominal nanoseconds.
    cdef int64_t spent
    cdef int64_t due
    cdef int64_t limit
    cdef double deadline
    cdef PulseTimer timer

    cdef int check(self) except -1


cdef inline int spend(Meter meter, int64_t cost) except -1:
    meter.spent += cost
    return meter.check() if meter.spent > meter.due else 0
