cimport cython
from libc.stdint cimport int64_t, uint64_t


@cython.final
cdef class PulseTimer:
    cdef object pulse
    cdef double due
    cdef int64_t credit
    # What the pulse is told. The loop's owner keeps them up to date.
    cdef uint64_t states
    cdef uint64_t transitions

    cdef int beat(self) except -1 nogil


cdef inline int spend(PulseTimer timer, uint64_t work) except -1 nogil:
    """Account for `work` elementary steps; cheap enough to call for every state."""
    timer.credit -= <int64_t>work
    return timer.beat() if timer.credit < 0 else 0
