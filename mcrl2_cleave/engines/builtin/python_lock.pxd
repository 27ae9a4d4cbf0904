cimport cython
from libc.stdint cimport int64_t, uint32_t

from mcrl2_cleave.data.meter cimport Meter
from mcrl2_cleave.lts.threads.mutex cimport Mutex

cdef extern from "<stdint.h>":
    const uint32_t MISSING "UINT32_MAX"

cdef enum:
    COST_BETWEEN_PAYMENTS = 200_000

# What one thread holds while it expands a state.
cdef struct ThreadState:
    uint32_t* current  # for each register's slot: the number of its value
    int64_t owed  # work that the meter has not been told of
    uint32_t answer  # of the last callback
    void* lock
    void* timer

# Something that needs Python. It runs with the GIL.
ctypedef int (*Callback)(void* argument, ThreadState* thread) except -1


@cython.final
cdef class PythonLock:
    cdef Meter meter
    cdef Mutex mutex  # None while there is one thread
    cdef double busy  # seconds for which callbacks have held the mutex
    cdef set untidy  # caches with something to free when no thread is reading


cdef int call_python(ThreadState* thread, Callback callback, void* argument) except -1 nogil
cdef int pay(ThreadState* thread) except -1 nogil


cdef inline int owe(ThreadState* thread, int64_t cost) except -1 nogil:
    thread.owed += cost
    return pay(thread) if thread.owed > COST_BETWEEN_PAYMENTS else 0
