# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Shares independent items of work between threads."""

cimport cython

from mcrl2_cleave.lts.machine cimport fetch_add

from functools import partial

from mcrl2_cleave.lts.threads.together import run_together


cdef int share(Job job, void* work, size_t items, size_t threads, PulseTimer timer) except -1 nogil:
    cdef size_t item
    if threads > 1 and items > 1:
        with gil:
            return start(job, work, items, min(threads, items), timer)
    for item in range(items):
        job(work, item, 0, timer)
    return 0


cdef int start(Job job, void* work, size_t items, size_t threads, PulseTimer timer) except -1:
    cdef WorkQueue queue = WorkQueue()
    queue.job, queue.work, queue.items, queue.timer = job, work, items, timer
    run_together([partial(queue.serve, thread) for thread in range(threads)], timer.poll)
    return 0


@cython.final
cdef class WorkQueue:
    cdef Job job
    cdef void* work
    cdef size_t items
    cdef size_t taken
    cdef PulseTimer timer

    def serve(self, size_t thread, pulse):
        # The caller's timer keeps its time across phases that are each too short for a beat.
        cdef PulseTimer timer = PulseTimer(pulse) if thread else self.timer
        cdef size_t item
        try:
            with nogil:
                item = fetch_add(&self.taken, <size_t>1)
                while item < self.items:
                    self.job(self.work, item, thread, timer)
                    item = fetch_add(&self.taken, <size_t>1)
        except BaseException:
            fetch_add(&self.taken, self.items)
            raise
