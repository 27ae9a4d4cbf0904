from libc.stdint cimport uint64_t


cdef extern from "machine.h" namespace "machine" nogil:
    void prefetch(const void* address)
    int lowest_bit(uint64_t nonzero)
    double seconds()
    void prefer_huge_pages(const void* address, size_t size)
