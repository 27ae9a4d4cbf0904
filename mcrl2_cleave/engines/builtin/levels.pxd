cimport cython
from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from mcrl2_cleave.engines.builtin.caches cimport Cache, SizedArray
from mcrl2_cleave.engines.builtin.cells cimport Cell
from mcrl2_cleave.engines.builtin.python_lock cimport ThreadState

# A list of choices is this header and then `count` times: a row number, a truth that is not
# false, and a value number for each variable.
cdef struct Choices:
    uint32_t count
    uint32_t tried  # rows


@cython.final
cdef class Level(Cache):
    cdef tuple variables
    cdef vector[uint32_t] variable_slots
    cdef Cell guard
    cdef object solve
    cdef SizedArray rows
    cdef uint32_t row_count
    cdef SizedArray lists  # the cache holds places in this
    cdef size_t listed  # words

    # The rows that the current state may take, having tried at least the first `rows`.
    cdef const Choices* choose(self, ThreadState* thread, uint32_t rows) except NULL nogil


cdef inline void load(Level level, const uint32_t* numbers, ThreadState* thread) noexcept nogil:
    cdef size_t i
    for i in range(level.variable_slots.size()):
        thread.current[level.variable_slots[i]] = numbers[i]
