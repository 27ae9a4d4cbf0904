from libc.stdint cimport uint64_t
from libcpp.vector cimport vector


cdef extern from "machine.h" namespace "machine" nogil:
    void prefetch(const void* address)
    int lowest_bit(uint64_t nonzero)
    double seconds()
    void prefer_huge_pages(const void* address, size_t size)
    void reserve_large[T](vector[T]& items, size_t count) except +
