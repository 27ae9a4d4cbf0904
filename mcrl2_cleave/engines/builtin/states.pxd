cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector


@cython.final
cdef class States:
    cdef tuple parameters
    cdef size_t width  # words in a state
    cdef size_t count
    cdef vector[uint64_t] words
    cdef vector[uint32_t] table

    cdef void load(self, size_t state) noexcept
    cdef uint64_t locate(self, const uint64_t* packed) noexcept
    cdef void fetch_candidate(self, uint64_t code) noexcept
    cdef uint32_t add(self, const uint64_t* packed, uint64_t code) except? 0xFFFFFFFF
    cdef int rehash(self, size_t size) except -1
    cdef int widen(self) except -1
    cdef int lay_out(self) except -1


@cython.final
cdef class Index:
    cdef tuple tested
    cdef vector[uint64_t] everything
    cdef vector[uint64_t] enabled
    cdef vector[uint64_t] saved
    cdef size_t cost

    cdef bint select(self) noexcept
