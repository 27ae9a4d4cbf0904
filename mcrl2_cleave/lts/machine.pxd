from libc.stdint cimport uint64_t


cdef extern from "machine.h" namespace "machine" nogil:
    void prefetch(const void* address)
    int lowest_bit(uint64_t nonzero)
    double seconds()
    void yield_core()
    T fetch_add[T](T* place, T amount)
    bint claim(uint64_t* word, uint64_t bit)
