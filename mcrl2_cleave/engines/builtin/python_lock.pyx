# distutils: language = c++
# distutils: include_dirs = mcrl2_cleave/lts
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Lets the threads of a search into Python, one at a time.

The GIL is not enough for that, since it changes hands in the middle of an evaluation.
"""

cimport cython

from mcrl2_cleave.data.meter cimport spend
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer
from mcrl2_cleave.lts.machine cimport seconds


@cython.final
cdef class PythonLock:
    def __cinit__(self, Meter meter not None):
        self.meter, self.untidy = meter, set()


cdef int call_python(ThreadState* thread, Callback callback, void* argument) except -1 nogil:
    if (<PythonLock>thread.lock).mutex is None:
        return run(thread, callback, argument)
    (<PythonLock>thread.lock).mutex.acquire(<PulseTimer>thread.timer)
    # Released after the GIL, or the next thread would go to sleep waiting for that.
    try:
        return run_in_turn(thread, callback, argument)
    finally:
        (<PythonLock>thread.lock).mutex.release()


cdef int run(ThreadState* thread, Callback callback, void* argument) except -1 with gil:
    cdef int64_t owed = thread.owed
    thread.owed = 0
    spend((<PythonLock>thread.lock).meter, owed)
    return callback(argument, thread) if callback else 0


cdef int run_in_turn(ThreadState* thread, Callback callback, void* argument) except -1 with gil:
    """The meter uses this thread's timer meanwhile, so only the first thread calls the pulse."""
    cdef PythonLock lock = <PythonLock>thread.lock
    cdef PulseTimer timer = lock.meter.timer
    cdef double started = seconds()
    lock.meter.timer = <PulseTimer>thread.timer
    try:
        return run(thread, callback, argument)
    finally:
        lock.meter.timer = timer
        lock.busy += seconds() - started


cdef int pay(ThreadState* thread) except -1 nogil:
    """Let the meter check its limits. With several threads there is no limit on work."""
    if (
        (<PythonLock>thread.lock).mutex is None
        or seconds() > (<PythonLock>thread.lock).meter.deadline
    ):
        return call_python(thread, NULL, NULL)
    thread.owed = 0
    return (<PulseTimer>thread.timer).beat()
