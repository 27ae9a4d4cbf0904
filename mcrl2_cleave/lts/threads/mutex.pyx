# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""A lock for threads without the GIL.

The pulse goes on while a thread waits, so it can end the wait for a holder that has failed.
"""

cimport cython
from cpython.pythread cimport (
    NOWAIT_LOCK, PyThread_acquire_lock, PyThread_allocate_lock, PyThread_free_lock,
    PyThread_release_lock,
)

from mcrl2_cleave.lts.machine cimport seconds

cdef extern from "pythread.h":
    bint PyThread_acquire_lock_timed(
        PyThread_type_lock lock, long long microseconds, bint interruptible
    ) nogil

# Most waits are shorter than this, which is about the cost of going to sleep and waking up.
cdef double SPIN_SECONDS = 1e-4
cdef long long WAIT_MICROSECONDS = 20_000
cdef long long NAP_MICROSECONDS = 200


@cython.final
cdef class Mutex:
    def __cinit__(self):
        self.lock, self.never_free = PyThread_allocate_lock(), PyThread_allocate_lock()
        if not self.lock or not self.never_free:
            raise MemoryError
        PyThread_acquire_lock(self.never_free, NOWAIT_LOCK)

    def __dealloc__(self):
        if self.lock:
            PyThread_free_lock(self.lock)
        if self.never_free:
            PyThread_free_lock(self.never_free)

    cdef int acquire(self, PulseTimer timer) except -1 nogil:
        cdef double spin_until = seconds() + SPIN_SECONDS
        while not PyThread_acquire_lock_timed(
            self.lock, 0 if seconds() < spin_until else WAIT_MICROSECONDS, False
        ):
            timer.beat()
        return 0

    cdef void release(self) noexcept nogil:
        PyThread_release_lock(self.lock)

    cdef int nap(self, PulseTimer timer) except -1 nogil:
        """Sleep a moment, for a thread that has found nothing to do."""
        PyThread_acquire_lock_timed(self.never_free, NAP_MICROSECONDS, False)
        return timer.beat()
