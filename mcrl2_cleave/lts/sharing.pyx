# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Shares independent items of work between threads."""

cimport cython

from mcrl2_cleave.lts.machine cimport fetch_add

from functools import partial

from mcrl2_cleave.lts.team import run_together


cdef int share(Job job, void* work, size_t items, size_t threads, Heartbeat heart) except -1 nogil:
    cdef size_t item
    if threads > 1 and items > 1:
        with gil:
            return start(job, work, items, min(threads, items), heart)
    for item in range(items):
        job(work, item, 0, heart)
    return 0


cdef int start(Job job, void* work, size_t items, size_t threads, Heartbeat heart) except -1:
    cdef Queue queue = Queue()
    queue.job, queue.work, queue.items, queue.heart = job, work, items, heart
    run_together([partial(queue.serve, thread) for thread in range(threads)], heart.poll)
    return 0


@cython.final
cdef class Queue:
    cdef Job job
    cdef void* work
    cdef size_t items
    cdef size_t taken
    cdef Heartbeat heart

    def serve(self, size_t thread, pulse):
        # The caller's heart keeps its time across phases that are each too short for a beat.
        cdef Heartbeat heart = Heartbeat(pulse) if thread else self.heart
        cdef size_t item
        try:
            with nogil:
                item = fetch_add(&self.taken, <size_t>1)
                while item < self.items:
                    self.job(self.work, item, thread, heart)
                    item = fetch_add(&self.taken, <size_t>1)
        except BaseException:
            fetch_add(&self.taken, self.items)
            raise
