cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

cdef enum Item:
    END
    TERM
    INTEGER


@cython.final
cdef class TermReader:
    cdef readonly str source
    cdef object stream
    cdef object build
    cdef bytes chunk
    cdef const uint8_t* position
    cdef const uint8_t* chunk_end
    cdef uint64_t window
    cdef int window_bits

    cdef list names
    cdef vector[uint32_t] arities
    cdef vector[uint8_t] roles
    cdef int symbol_width

    # Shared term i is cells[starts[i]], its symbol, and then its arguments.
    cdef vector[uint32_t] cells
    cdef vector[size_t] starts
    cdef int term_width
    cdef dict values
    cdef size_t list_elements

    # What `advance` last met: a top-level term laid out as in `cells`, or an integer.
    cdef vector[uint32_t] top
    cdef uint64_t number

    cdef int refill(self) except -1
    cdef uint64_t bits(self, int count) except? 0xFFFFFFFFFFFFFFFF
    cdef uint64_t varint(self) except? 0xFFFFFFFFFFFFFFFF
    cdef int read_symbol(self) except -1
    cdef int read_arguments(self, uint32_t symbol, vector[uint32_t]& into) except -1
    cdef int advance(self) except -1
    cdef list parts(self, const uint32_t* term)
    cdef object assemble(self, const uint32_t* term, list parts)
    cdef object shared_value(self, uint32_t index)
    cdef object top_value(self)


@cython.final
cdef class TermWriter:
    cdef object stream
    cdef vector[uint8_t] buffer
    cdef size_t filled
    cdef uint64_t window
    cdef int window_bits

    cdef dict symbols
    cdef int symbol_width
    cdef dict indices
    cdef vector[uint32_t] cells
    cdef vector[size_t] starts
    cdef int term_width

    cdef int flush(self) except -1
    cdef int bits(self, uint64_t value, int count) except -1
    cdef int varint(self, uint64_t value) except -1
    cdef uint32_t symbol(self, str name, size_t arity) except 0
    cdef uint32_t share(self, key) except? 0xFFFFFFFF
    cdef int write_term(self, int packet, size_t index) except -1
    cpdef int put(self, size_t index) except -1
    cpdef int put_integer(self, uint64_t value) except -1
