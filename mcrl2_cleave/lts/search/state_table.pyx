# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Numbers the packed states of a search in the order in which they are added.

One thread may `add` while others `find_all`: a state is written before its slot, and neither
changes afterwards. `make_room` needs the table to itself. A state's `code` is its `hash_words`
from seed 0.
"""

cimport cython
from libc.stdint cimport UINT32_MAX
from libcpp.atomic cimport memory_order_acquire, memory_order_relaxed, memory_order_release

from mcrl2_cleave.lts.hashing cimport hash_words, same_words
from mcrl2_cleave.lts.pulse_timer cimport spend
from mcrl2_cleave.lts.machine cimport prefetch
from mcrl2_cleave.lts.threads.work_queue cimport share

from mcrl2_cleave.errors import LimitError

cdef enum:
    AHEAD = 16  # how many probes lie between a prefetch and its use
    CHUNK = 1 << 15  # states that a thread indexes at a time
    CHUNKS_PER_THREAD = 32  # between pulses
    SMALL = 1 << 22  # up to this many slots, speed matters more than memory


@cython.final
cdef class StateTable:
    """Starts with the state whose words are all zero."""

    def __cinit__(self, size_t width):
        self.index.width = width
        self.enlarge(1)
        self.count = 1

    cdef int make_room(self, uint64_t extra, size_t threads, PulseTimer timer) except -1 nogil:
        """Must return before the table is used; after an exception, call it again."""
        cdef size_t chunks
        if self.count + extra > self.capacity:
            self.enlarge(self.count + extra)
        while self.indexed < self.count:
            chunks = min((self.count - self.indexed - 1) // CHUNK + 1, CHUNKS_PER_THREAD * threads)
            share(index_chunk, <void*>self, chunks, threads, timer)
            self.indexed = min(self.indexed + chunks * CHUNK, self.count)
            spend(timer, chunks * CHUNK)
        return 0

    cdef int enlarge(self, uint64_t wanted) except -1 nogil:
        """The slots are rebuilt from the states, so old and new are never both in memory."""
        cdef uint64_t slots = 1024
        if wanted > UINT32_MAX:
            with gil:
                raise LimitError(f"a state space can have at most {UINT32_MAX:,} states")
        while capacity_of(slots) < wanted:
            slots *= 4 if slots < SMALL else 2
        cdef Array[uint32_t] empty
        empty.resize(slots)
        self.words.resize(capacity_of(slots) * self.index.width)
        self.slots.swap(empty)
        self.index.slots, self.index.words = <Slot*>self.slots.data(), self.words.data()
        self.index.slot_mask, self.index.number_mask = slots - 1, <uint32_t>(slots - 1)
        self.capacity, self.indexed = capacity_of(slots), 0
        return 0

    cdef uint32_t add(self, const uint64_t* state, uint64_t code) noexcept nogil:
        """The state's number, new or not. There must be room."""
        cdef size_t word
        cdef uint32_t known = find(&self.index, state, code)
        if known:
            return known - 1
        for word in range(self.index.width):
            self.index.words[self.count * self.index.width + word] = state[word]
        occupy(&self.index, code, self.count)
        self.count += 1
        self.indexed += 1
        return <uint32_t>(self.count - 1)

    cdef size_t find_all(
        self, const uint64_t* states, const uint64_t* codes, size_t count,
        uint64_t* found, size_t* missing,
    ) noexcept nogil:
        """Add each known state's number to its entry of `found`; list and count the others.

        A probe misses the cache twice, for the slot and for the state, so it has three stages.
        """
        cdef HashIndex index = self.index
        cdef uint32_t[AHEAD] guesses
        cdef uint32_t known
        cdef size_t at, last, absent = 0
        for at in range(count + 2 * AHEAD):
            if at >= 2 * AHEAD:
                last = at - 2 * AHEAD
                known = guesses[at % AHEAD]
                if known and not holds(&index, known, states + last * index.width):
                    known = find(&index, states + last * index.width, codes[last])
                missing[absent] = last
                absent += known == 0
                found[last] += known - (known != 0)
            if AHEAD <= at < count + AHEAD:
                known = guess(&index, codes[at - AHEAD])
                guesses[at % AHEAD] = known
                prefetch(index.words + (known - (known != 0)) * index.width)
            if at < count:
                prefetch(index.slots + (codes[at] & index.slot_mask))
        return absent


cdef int index_chunk(void* table, size_t chunk, size_t thread, PulseTimer timer) except -1 nogil:
    cdef HashIndex index = (<StateTable>table).index
    cdef uint64_t[AHEAD] codes
    cdef uint64_t state, first = (<StateTable>table).indexed + chunk * CHUNK
    cdef uint64_t end = min(first + CHUNK, (<StateTable>table).count)
    for state in range(first, end + AHEAD):
        if state >= first + AHEAD:
            compete(&index, codes[state % AHEAD], state - AHEAD)
        if state < end:
            codes[state % AHEAD] = hash_words(0, index.words + state * index.width, index.width)
            prefetch(index.slots + (codes[state % AHEAD] & index.slot_mask))
    return 0


cdef inline void compete(HashIndex* index, uint64_t code, uint64_t number) noexcept nogil:
    """As `occupy`, among other threads that do the same. Doing it twice does no harm."""
    cdef uint32_t held, slot = tag_of(index, code) | <uint32_t>(number + 1)
    while True:
        held = index.slots[code & index.slot_mask].load(memory_order_relaxed)
        if held == 0 and index.slots[code & index.slot_mask].compare_exchange_strong(held, slot):
            return
        if held == slot:
            return
        code += 1


cdef inline uint64_t capacity_of(uint64_t slots) noexcept nogil:
    return min(slots // 2 if slots <= SMALL else slots // 4 * 3, <uint64_t>UINT32_MAX)


cdef inline uint32_t tag_of(const HashIndex* index, uint64_t code) noexcept nogil:
    return <uint32_t>(code >> 32) & ~index.number_mask


cdef inline bint holds(
    const HashIndex* index, uint32_t known, const uint64_t* state
) noexcept nogil:
    if index.width == 1:
        return index.words[known - 1] == state[0]
    return same_words(index.words + (known - 1) * index.width, state, index.width)


cdef inline uint32_t guess(const HashIndex* index, uint64_t code) noexcept nogil:
    """The number, plus one, of the first state with this code's tag; 0 if there is none."""
    cdef uint32_t slot, tag = tag_of(index, code)
    while True:
        slot = index.slots[code & index.slot_mask].load(memory_order_acquire)
        if slot == 0 or slot & ~index.number_mask == tag:
            return slot & index.number_mask
        code += 1


cdef inline uint32_t find(
    const HashIndex* index, const uint64_t* state, uint64_t code
) noexcept nogil:
    """The state's number plus one, or 0."""
    cdef uint32_t slot, tag = tag_of(index, code)
    while True:
        slot = index.slots[code & index.slot_mask].load(memory_order_acquire)
        if slot == 0:
            return 0
        if slot & ~index.number_mask == tag and holds(index, slot & index.number_mask, state):
            return slot & index.number_mask
        code += 1


cdef inline void occupy(HashIndex* index, uint64_t code, uint64_t number) noexcept nogil:
    cdef uint32_t slot = tag_of(index, code) | <uint32_t>(number + 1)
    while index.slots[code & index.slot_mask].load(memory_order_relaxed):
        code += 1
    index.slots[code & index.slot_mask].store(slot, memory_order_release)
