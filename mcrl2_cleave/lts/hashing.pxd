from libc.stdint cimport uint64_t


cdef inline uint64_t mixed(uint64_t word) noexcept nogil:
    """A bijection under which every bit of the result depends on every bit of the word."""
    word = (word ^ (word >> 32)) * 0x9E3779B97F4A7C15ULL
    word = (word ^ (word >> 29)) * 0xBF58476D1CE4E5B9ULL
    return word ^ (word >> 32)


cdef inline uint64_t hash_words(uint64_t seed, const uint64_t* words, size_t count) noexcept nogil:
    cdef size_t at
    for at in range(count):
        seed = (seed ^ (seed >> 31)) * 0x94D049BB133111EBULL + words[at]
    return mixed(seed)


cdef inline bint same_words(const uint64_t* one, const uint64_t* two, size_t count) noexcept nogil:
    cdef size_t at
    for at in range(count):
        if one[at] != two[at]:
            return False
    return True
