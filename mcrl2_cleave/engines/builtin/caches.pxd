cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.atomic cimport atomic, memory_order_acquire, memory_order_release
from libcpp.vector cimport vector

from mcrl2_cleave.engines.builtin.python_lock cimport MISSING, ThreadState

# An array whose first word says how many entries follow. New words are MISSING.
ctypedef uint32_t* SizedArray
ctypedef atomic[uint32_t] SharedWord
ctypedef atomic[SizedArray] SharedSizedArray


# Owns arrays, and keeps those that were replaced for as long as a thread may read them.
cdef class RetainedArrays:
    cdef vector[SizedArray] owned
    cdef vector[SizedArray] retired

    cdef SizedArray build(self, size_t entries, size_t stride) except NULL
    cdef int replace(self, SizedArray* place, SizedArray array) except -1
    # Makes room for so many entries of one word, keeping those that it has.
    cdef int extend(self, SizedArray* place, size_t entries) except -1


@cython.final
cdef class Register(RetainedArrays):
    cdef readonly list values
    cdef dict numbers
    cdef uint32_t slot
    cdef SizedArray irregular  # not MISSING for the values that hold an undefined term

    cpdef uint32_t number(self, value) except? MISSING


cdef class Cache(RetainedArrays):
    # With one register, `entries` is indexed by its value. Otherwise it is a hash table whose
    # entries are a number and then its key.
    cdef SizedArray entries
    cdef uint32_t slot  # of the only register
    cdef uint32_t width
    cdef vector[uint32_t] slots
    cdef tuple registers
    cdef size_t count

    cdef int watch(self, tuple registers) except -1
    cdef tuple arguments(self, const ThreadState* thread)
    cdef int store(self, ThreadState* thread, uint32_t value) except -1
    cdef bint is_full(self) noexcept
    cdef int forget(self) except -1
    # Only while no thread is reading.
    cdef int tidy(self) except -1


cdef SizedArray empty_array() noexcept


cdef inline SizedArray latest(const SizedArray* place) noexcept nogil:
    return (<SharedSizedArray*>place).load(memory_order_acquire)


cdef inline uint32_t published(const uint32_t* word) noexcept nogil:
    return (<SharedWord*>word).load(memory_order_acquire)


cdef inline void publish(uint32_t* word, uint32_t value) noexcept nogil:
    (<SharedWord*>word).store(value, memory_order_release)


cdef inline uint32_t entry_at(const SizedArray* place, size_t at) noexcept nogil:
    cdef SizedArray array = latest(place)
    return published(array + 1 + at) if at < array[0] else MISSING


cdef inline uint64_t hash_key(uint64_t code, uint32_t number) noexcept nogil:
    return (code + number + 1) * 0x9E3779B97F4A7C15ULL


cdef inline uint32_t* probe(Cache cache, SizedArray array, const uint32_t* current) noexcept nogil:
    """The entry with the current key, or NULL."""
    cdef const uint32_t* slots = cache.slots.data()
    cdef size_t i, width = cache.width
    cdef uint64_t code = 0
    cdef uint32_t differs
    cdef uint32_t* entry
    for i in range(width):
        code = hash_key(code, current[slots[i]])
    code = ((code >> 32) * array[0]) >> 32
    while True:
        entry = array + 1 + code * (width + 1)
        if published(entry) == MISSING:
            return NULL
        differs = 0
        for i in range(width):
            differs |= entry[i + 1] ^ current[slots[i]]
        if not differs:
            return entry
        code = (code + 1) & (array[0] - 1)


cdef inline uint32_t find(Cache cache, const uint32_t* current) noexcept nogil:
    if cache.width == 1:
        return entry_at(&cache.entries, current[cache.slot])
    cdef SizedArray array = latest(&cache.entries)
    cdef const uint32_t* entry = probe(cache, array, current) if array[0] else NULL
    return published(entry) if entry else MISSING
