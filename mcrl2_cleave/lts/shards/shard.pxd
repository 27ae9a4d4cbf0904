cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from mcrl2_cleave.lts.pulse_timer cimport PulseTimer
from mcrl2_cleave.lts.system cimport Lts, Step, label_of


cdef extern from "shards/boxes.h" namespace "boxes" nogil:
    cdef cppclass Outbox:
        const char* data()
        size_t size()
        void clear()
        void put(uint64_t number, size_t width) except +

    cdef cppclass Inbox:
        const unsigned char* next
        const unsigned char* end
        size_t left()
        uint64_t peek(size_t skipped, size_t width)
        uint64_t take(size_t width)

cdef enum:
    # Over all shards, a step is one word: the label, and below it the target in so many bits.
    TARGET_BITS = 40


# The messages of one shard, an outbox and an inbox for each of the shards.
@cython.final
cdef class Messenger:
    cdef object peers
    cdef PulseTimer timer
    cdef readonly size_t rank
    cdef readonly size_t size
    cdef size_t shard_bits
    cdef size_t batch  # about how many steps a shard sends in one exchange
    cdef vector[Outbox] outboxes
    cdef vector[Inbox] inboxes
    cdef vector[uint64_t] notes  # what each shard gave to the last exchange
    cdef list received  # keeps the inboxes' bytes
    cdef readonly uint64_t bytes_sent  # to other shards
    cdef readonly uint64_t exchanges

    # Empties the outboxes and fills the inboxes. Returns the sum of all shards' notes.
    cdef uint64_t exchange(self, uint64_t note) except? 0 nogil
    cdef int check_label(self, uint64_t label) except -1 nogil


# The states that one shard owns, and their steps. State 0 of shard 0 is initial. In `rows`, a
# target is a number within its shard, and that shard stands in the low bits of the label.
@cython.final
cdef class Shard:
    cdef Messenger messenger
    cdef Lts rows

    # The row of a state lists the sources of the steps into it. Labels other than tau become 1.
    cdef Shard reversed(self)


cdef inline uint32_t tagged(Messenger messenger, uint64_t label, size_t shard) noexcept nogil:
    return <uint32_t>(label << messenger.shard_bits | shard)


cdef inline size_t shard_in(Messenger messenger, Step step) noexcept nogil:
    return label_of(step) & ((1 << messenger.shard_bits) - 1)


cdef inline uint64_t label_in(Messenger messenger, Step step) noexcept nogil:
    return label_of(step) >> messenger.shard_bits
