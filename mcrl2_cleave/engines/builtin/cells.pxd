cimport cython
from libc.stdint cimport int64_t, uint32_t
from libcpp.vector cimport vector

from mcrl2_cleave.engines.builtin.caches cimport Cache, Register, entry_at
from mcrl2_cleave.engines.builtin.python_lock cimport MISSING, ThreadState

# The value of a condition. Of two conjuncts that are not false, the greater value prevails.
cdef enum:
    FALSE = 0
    TRUE = 1
    UNDEFINED = 2
    UNSURE = 3
    UNDEFINED_UNSOLVED = 4  # and the sum variables have no values

cdef enum:
    COMPUTED, ALL, ANY, NOT, BRANCH


@cython.final
cdef class Cell(Cache):
    cdef uint32_t constant
    cdef int kind
    cdef vector[void*] parts
    cdef tuple kept_parts
    cdef Register target
    cdef object recipe
    cdef object code
    cdef int64_t cost

    cdef uint32_t value(self, ThreadState* thread) except? MISSING nogil


cdef uint32_t truth_of(value) noexcept


cdef inline uint32_t read(void* cell, ThreadState* thread) except? MISSING nogil:
    cdef uint32_t found = (<Cell>cell).constant
    if (<Cell>cell).width == 1:
        found = entry_at(&(<Cell>cell).entries, thread.current[(<Cell>cell).slot])
    return found if found != MISSING else (<Cell>cell).value(thread)
