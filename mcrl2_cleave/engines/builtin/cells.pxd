cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from mcrl2_cleave.data.meter cimport Meter

cdef extern from *:
    """
    #define CELLS_MISSING 0xFFFFFFFFu
    """
    const uint32_t MISSING "CELLS_MISSING"

# The value of a condition. Of two conjuncts that are not false, the greater value prevails.
cdef enum:
    FALSE = 0
    TRUE = 1
    UNDEFINED = 2
    UNSURE = 3
    UNDEFINED_UNSOLVED = 4  # and the sum variables have no values


@cython.final
cdef class Register:
    cdef readonly list values
    cdef dict numbers
    cdef vector[char] regular
    cdef readonly uint32_t current
    # Where the running search keeps this parameter in a packed state.
    cdef uint32_t word
    cdef uint32_t shift
    cdef uint64_t mask

    cpdef uint32_t number(self, value) except? 0xFFFFFFFF


@cython.final
cdef class Cache:
    cdef tuple registers
    cdef vector[uint32_t*] key
    cdef vector[uint32_t] entries
    cdef size_t capacity
    cdef size_t count

    cdef uint32_t find(self) noexcept
    cdef uint32_t* place(self, const uint32_t* key) noexcept
    cdef int store(self, uint32_t value) except -1
    cdef int grow(self) except -1
    cdef bint is_full(self) noexcept
    cdef void clear(self) noexcept
    cdef tuple arguments(self)


@cython.final
cdef class Cell:
    cdef int kind
    cdef uint32_t constant
    cdef const uint32_t* only_read  # for a computed cell with one register
    cdef tuple parts
    cdef Meter meter
    cdef Cache cache
    cdef Register target
    cdef object recipe
    cdef object code
    cdef int64_t cost

    cdef uint32_t value(self) except? 0xFFFFFFFF
    cdef uint32_t junction(self, uint32_t unit) except? 0xFFFFFFFF
    cdef uint32_t compute(self) except? 0xFFFFFFFF


@cython.final
cdef class Level:
    cdef Meter meter
    cdef tuple variables
    cdef Cache cache
    cdef Cell guard
    cdef object solve
    cdef vector[uint32_t] rows
    cdef size_t row_count
    # For each key: row number * 8 + truth of each row that is not false, and the rows tried.
    cdef vector[vector[uint64_t]] choices
    cdef vector[size_t] tried

    cdef int append(self, values) except -1
    cdef void load(self, size_t row) noexcept
    cdef const vector[uint64_t]* choose(self, size_t rows) except NULL
    cdef int add_entry(self) except -1


cdef inline uint32_t read(Cell cell) except? 0xFFFFFFFF:
    cdef uint32_t found = cell.constant
    if cell.only_read != NULL and cell.only_read[0] < cell.cache.entries.size():
        found = cell.cache.entries[cell.only_read[0]]
    return found if found != MISSING else cell.value()
