# A set of states, as one bit each.

from libc.stdint cimport uint32_t, uint64_t


cdef inline bint has_bit(const uint64_t* bits, uint32_t state) noexcept nogil:
    return (bits[state >> 6] >> (state & 63)) & 1


cdef inline void set_bit(uint64_t* bits, uint32_t state) noexcept nogil:
    bits[state >> 6] |= 1ULL << (state & 63)


cdef inline void clear_bit(uint64_t* bits, uint32_t state) noexcept nogil:
    bits[state >> 6] &= ~(1ULL << (state & 63))
