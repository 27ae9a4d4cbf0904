# distutils: language = c++
# distutils: include_dirs = mcrl2_cleave/lts
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Lets the threads of a search into Python, one at a time.

The GIL is not enough for that, since it changes hands in the middle of an evaluation.
"""

cimport cython

from mcrl2_cleave.data.meter cimport spend
from mcrl2_cleave.lts.heartbeat cimport Heartbeat
from mcrl2_cleave.lts.machine cimport seconds


@cython.final
cdef class Gate:
    def __cinit__(self, Meter meter not None):
        self.meter, self.untidy = meter, set()


cdef int run_errand(Hand* hand, Errand errand, void* subject) except -1 nogil:
    if (<Gate>hand.gate).mutex is None:
        return run(hand, errand, subject)
    (<Gate>hand.gate).mutex.acquire(<Heartbeat>hand.heart)
    # Released after the GIL, or the next thread would go to sleep waiting for that.
    try:
        return run_in_turn(hand, errand, subject)
    finally:
        (<Gate>hand.gate).mutex.release()


cdef int run(Hand* hand, Errand errand, void* subject) except -1 with gil:
    cdef int64_t owed = hand.owed
    hand.owed = 0
    spend((<Gate>hand.gate).meter, owed)
    return errand(subject, hand) if errand else 0


cdef int run_in_turn(Hand* hand, Errand errand, void* subject) except -1 with gil:
    """The meter beats this thread's heart meanwhile, so only the first thread calls the pulse."""
    cdef Gate gate = <Gate>hand.gate
    cdef Heartbeat heart = gate.meter.heart
    cdef double started = seconds()
    gate.meter.heart = <Heartbeat>hand.heart
    try:
        return run(hand, errand, subject)
    finally:
        gate.meter.heart = heart
        gate.busy += seconds() - started


cdef int pay(Hand* hand) except -1 nogil:
    """Let the meter check its limits. With several threads there is no limit on work."""
    if (<Gate>hand.gate).mutex is None or seconds() > (<Gate>hand.gate).meter.deadline:
        return run_errand(hand, NULL, NULL)
    hand.owed = 0
    return (<Heartbeat>hand.heart).beat()
