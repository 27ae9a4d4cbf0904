cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.atomic cimport atomic

from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer

ctypedef atomic[uint32_t] Slot

# A slot is 0 when empty. Otherwise its low bits hold a state's number plus one, and the bits
# that those leave free hold bits of the state's hash, which spare most comparisons.
cdef struct HashIndex:
    Slot* slots
    uint64_t slot_mask
    uint32_t number_mask
    uint64_t* words  # state s is words[s * width:(s + 1) * width]
    size_t width


@cython.final
cdef class StateTable:
    cdef HashIndex index
    cdef Array[uint32_t] slots
    cdef Array[uint64_t] words
    cdef uint64_t count
    cdef uint64_t capacity
    cdef uint64_t indexed

    cdef int make_room(self, uint64_t extra, size_t threads, PulseTimer timer) except -1 nogil
    cdef int enlarge(self, uint64_t wanted) except -1 nogil
    cdef uint32_t add(self, const uint64_t* state, uint64_t code) noexcept nogil
    cdef size_t find_all(
        self, const uint64_t* states, const uint64_t* codes, size_t count,
        uint64_t* found, size_t* missing,
    ) noexcept nogil
