cimport cython
from cpython.pythread cimport PyThread_type_lock

from mcrl2_cleave.lts.pulse_timer cimport PulseTimer


@cython.final
cdef class Mutex:
    cdef PyThread_type_lock lock
    cdef PyThread_type_lock never_free  # to sleep on

    cdef int acquire(self, PulseTimer timer) except -1 nogil
    cdef void release(self) noexcept nogil
    cdef int nap(self, PulseTimer timer) except -1 nogil
