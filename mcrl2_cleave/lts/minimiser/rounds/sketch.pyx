# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Tells most states apart by hashes of their strong steps, without any table.

A state's hash takes in the set of its labels with the hashes of their targets, again and again.
Equivalent states get equal hashes, so a collision only leaves more for the exact refinement. A
pass is cheaper than an exact round and shares out evenly, but always reads everything. So passes
go on only while they find many new classes, or split large ones.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memset
from libcpp.algorithm cimport sort

from mcrl2_cleave.lts.arrays cimport View
from mcrl2_cleave.lts.hashing cimport mixed
from mcrl2_cleave.lts.pulse_timer cimport spend
from mcrl2_cleave.lts.machine cimport lowest_bit, prefetch
from mcrl2_cleave.lts.minimiser.rules cimport is_strong
from mcrl2_cleave.lts.threads.work_queue cimport share
from mcrl2_cleave.lts.system cimport Step, label_of, state_count, step_of, target_of

cdef enum:
    AHEAD = 16  # how many states lie between a prefetch and its use
    CHUNK = 1 << 14  # states that a thread takes at a time
    BUFFERED = 512  # steps whose targets are looked up together
    MOST_COUNTERS = 1 << 14
    WORTH_A_PASS = 24  # one new class for so many states
    MOST_PASSES = 32
    SAMPLE = 256  # states


cdef int sketch(
    Lts lts, MinimisationTask task, Array[uint32_t]& block_of, PulseTimer timer
) except -1:
    cdef Sketch hashes = Sketch()
    cdef size_t states = state_count(lts), chunks = (states - 1) // CHUNK + 1
    cdef double before, classes = 1
    hashes.lts, hashes.task, hashes.width = lts, task, 16
    while hashes.width < min(states, <size_t>MOST_COUNTERS):
        hashes.width *= 2
    with nogil:
        hashes.old.resize(states)
        hashes.fresh.resize(states)
        hashes.counters.resize(hashes.width * min(task.threads, chunks))
        for _ in range(MOST_PASSES):
            memset(hashes.counters.data(), 0, hashes.counters.size())
            share(hash_chunk, <void*>hashes, chunks, task.threads, timer)
            hashes.old.swap(hashes.fresh)
            before, classes = classes, estimate(hashes)
            timer.states = <uint64_t>min(classes, <double>states)
            if not is_worth_a_pass(hashes, before, classes, timer):
                break
        hashes.fresh.release()
        block_of.swap(hashes.old)
        number_hashes(block_of, <size_t>classes, timer)
    return 0


@cython.final
cdef class Sketch:
    cdef Lts lts
    cdef MinimisationTask task
    cdef Array[uint32_t] old
    cdef Array[uint32_t] fresh
    cdef Array[uint8_t] counters  # HyperLogLog's: `width` of them for each thread
    cdef size_t width


# The hash of a set of steps that arrive by ascending label, perhaps with repeats.
cdef struct Digest:
    uint64_t total  # of the earlier labels
    uint64_t bits  # a Bloom filter and the greatest hash of this label's steps
    uint64_t greatest
    uint32_t label


cdef inline uint64_t folded(const Digest* digest) noexcept nogil:
    cdef uint64_t word = (digest.bits ^ digest.greatest) * 0xBF58476D1CE4E5B9ULL
    return word ^ (word >> 29)


cdef inline void take_in(Digest* digest, Step step) noexcept nogil:
    """Free of branches, which the processor could not predict."""
    cdef uint64_t code = (step + 1) * 0x9E3779B97F4A7C15ULL
    cdef uint64_t same = -<uint64_t>(label_of(step) == digest.label)
    digest.total += folded(digest) & ~same
    digest.bits = (digest.bits & same) | (1ULL << (code >> 58)) | (1ULL << ((code >> 52) & 63))
    digest.greatest = max(digest.greatest & same, code)
    digest.label = label_of(step)


cdef int hash_chunk(void* work, size_t chunk, size_t thread, PulseTimer timer) except -1 nogil:
    cdef size_t state, first = chunk * CHUNK, end = min(first + CHUNK, (<Sketch>work).old.size())
    cdef size_t width = (<Sketch>work).width
    cdef uint8_t* counters = (<Sketch>work).counters.data() + thread * width
    cdef uint32_t code
    cdef uint8_t* counter
    hash_states(<Sketch>work, first, end, timer)
    for state in range(first, end):
        code = (<Sketch>work).fresh[state]
        counter = counters + ((code >> 18) & (width - 1))
        counter[0] = max(<int>counter[0], lowest_bit(code | (1 << 18)) + 1)
    return 0


cdef int hash_states(Sketch self, size_t first, size_t end, PulseTimer timer) except -1 nogil:
    cdef View offsets = self.lts.offsets.view(), steps = self.lts.steps.view()
    cdef const uint32_t* old = self.old.data()
    cdef MinimisationTask task = self.task
    cdef Step[BUFFERED] buffer
    cdef size_t state, i, at = offsets[first], last = offsets[end], base = at, filled = at, stop
    cdef Digest digest
    cdef uint64_t code
    for state in range(first, end):
        digest = Digest(0, 0, 0, 0)
        while True:
            stop = min(<size_t>offsets[state + 1], filled)
            for i in range(at - base, stop - base):
                if is_strong(&task.rules, label_of(buffer[i])):
                    take_in(&digest, buffer[i])
            at = stop
            if at == offsets[state + 1]:
                break
            base, filled = at, min(at + BUFFERED, last)
            for i in range(filled - base):
                buffer[i] = step_of(label_of(steps[base + i]), old[target_of(steps[base + i])])
            spend(timer, BUFFERED)
        code = mixed(digest.total + folded(&digest) + old[state]) & task.hash_mask
        self.fresh[state] = <uint32_t>(code >> 32)
    return spend(timer, end - first)


cdef bint is_worth_a_pass(
    Sketch self, double before, double classes, PulseTimer timer
) except -1 nogil:
    if 3 * classes > 2 * self.old.size():
        return False  # exact rounds skip the many states that are alone
    if (classes - before) * WORTH_A_PASS > self.old.size():
        return True
    return classes > max(<double>SAMPLE, 1.25 * before) or sample_splits(self, timer)


cdef bint sample_splits(Sketch self, PulseTimer timer) except -1 nogil:
    """Whether another pass would take an eighth of a sample away from most of their class."""
    cdef uint64_t[SAMPLE] pairs
    cdef size_t at, state, run = 0, longest = 0, staying = 0
    cdef size_t count = min(<size_t>SAMPLE, self.old.size())
    for at in range(count):
        state = at * self.old.size() // count
        hash_states(self, state, state + 1, timer)
        pairs[at] = <uint64_t>self.old[state] << 32 | self.fresh[state]
    sort(&pairs[0], &pairs[0] + count)
    for at in range(count):
        run = run + 1 if at and pairs[at] == pairs[at - 1] else 1
        longest = max(longest, run)
        if at + 1 == count or pairs[at + 1] >> 32 != pairs[at] >> 32:
            staying, longest = staying + longest, 0
    return 8 * staying < 7 * count


cdef double estimate(Sketch self) noexcept nogil:
    """About how many different hashes there are."""
    cdef double size = self.width, total = 0, empty = 0
    cdef uint8_t rank
    cdef size_t at, thread
    for at in range(self.width):
        rank = 0
        for thread in range(self.counters.size() // self.width):
            rank = max(rank, self.counters[thread * self.width + at])
        total += 1.0 / (1 << rank)
        empty += rank == 0
    cdef double raw = 0.7213 * size * size / total
    return size * log(size / empty) if empty and raw < 3 * size else raw


cdef int number_hashes(Array[uint32_t]& hashes, size_t expected, PulseTimer timer) except -1 nogil:
    """Once the table is nearly full, further hashes share one number."""
    cdef Array[uint64_t] slots  # a hash, and its number plus one
    cdef size_t state, slot, count = 0, size = 2 * min(expected, hashes.size()) + 16
    slots.resize(size)
    for state in range(hashes.size()):
        if state + AHEAD < hashes.size():
            prefetch(&slots[hashes[state + AHEAD] * (size // 2) >> 31])
        slot = hashes[state] * (size // 2) >> 31
        while slots[slot] and slots[slot] >> 32 != hashes[state]:
            slot = slot + 1 if slot + 1 < size else 0
        if not slots[slot] and count < size - size // 8:
            count += 1
            slots[slot] = <uint64_t>hashes[state] << 32 | count
        hashes[state] = <uint32_t>slots[slot] - 1 if slots[slot] else 0
        spend(timer, 2)
    return 0
