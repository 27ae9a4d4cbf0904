# distutils: language = c++
# cython: language_level=3, auto_pickle=False
"""Lets a loop that has released the GIL call its pulse and notice Ctrl-C."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals

from mcrl2_cleave.lts.machine cimport seconds

cdef double PERIOD = 0.05
cdef int64_t WORK_BETWEEN_CLOCK_READINGS = 1 << 15


@cython.final
cdef class PulseTimer:
    """Belongs to one thread. Without a pulse it only checks for signals."""

    def __cinit__(self, pulse=None, uint64_t states=0, uint64_t transitions=0):
        self.pulse = pulse
        self.states = states
        self.transitions = transitions
        self.credit = WORK_BETWEEN_CLOCK_READINGS
        self.due = seconds() + PERIOD

    cdef int beat(self) except -1 nogil:
        self.credit = WORK_BETWEEN_CLOCK_READINGS
        if seconds() >= self.due:
            with gil:
                PyErr_CheckSignals()
                if self.pulse is not None:
                    self.pulse(self.states, self.transitions)
            self.due = seconds() + PERIOD
        return 0

    def poll(self):
        """Beat now, for a caller that keeps its own time."""
        self.due = 0
        self.beat()
