cimport cython
from libc.stdint cimport uint32_t, uint64_t

cdef enum:
    IS_IRREGULAR = 1
    IS_OPEN = 2
    IS_INEXACT = 4
    IS_UNSURE = 8


@cython.final
cdef class Operator:
    cdef readonly str name
    cdef readonly tuple domain
    cdef readonly object sort
    cdef readonly object spell
    cdef readonly int flags
    cdef readonly int rank


@cython.final
@cython.no_gc
cdef class Node:
    cdef readonly Operator op
    cdef readonly tuple args
    cdef public int flags
    cdef readonly uint32_t length
    cdef uint64_t code
    cdef void* next


cdef inline int flags_in(object value) noexcept:
    return (<Node>value).flags if type(value) is Node else 0

cdef inline uint64_t mix(uint64_t code, uint64_t word) noexcept nogil:
    code = (code ^ word) * 0x9E3779B97F4A7C15ULL
    return code ^ (code >> 32)
