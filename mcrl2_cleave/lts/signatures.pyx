# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Groups the dirty states of blocks by their signatures.

A state's signature is its set of (label, block of the target). Hashes only find candidates:
signatures are always compared in full.

For branching bisimilarity, a tau step to another state of the same block is inert. Signatures
are then inductive (Martens and Laveaux): states are taken after their tau successors, an inert
step counts as (INERT, group of the target), and a state joins a successor's group if that
group can do all else that the state can. A tau self-loop marks divergence and is not inert.
"""

cimport cython
from libc.stdint cimport UINT32_MAX
from libcpp.algorithm cimport lower_bound

from mcrl2_cleave.lts.hashing cimport hash_words, same_words
from mcrl2_cleave.lts.heartbeat cimport spend
from mcrl2_cleave.lts.machine cimport prefetch, reserve_large
from mcrl2_cleave.lts.system cimport Step, label_of, sort_distinct, state_count, step_of, target_of

cdef enum:
    AHEAD = 8  # how many states lie between a prefetch and its use

# No transition system has this label, and it sorts last.
cdef uint32_t INERT = UINT32_MAX

cdef struct Writer:
    uint64_t* words
    size_t length
    uint64_t after  # the last word plus one
    bint unsorted


@cython.final
cdef class Classifier:
    """The system must come from `contract` if `branching` is set."""

    def __cinit__(self, Lts lts, bint branching, uint64_t hash_mask):
        self.lts, self.branching, self.hash_mask = lts, branching, hash_mask
        # Only the part that gets used takes up memory, and nothing is ever copied.
        reserve_large(self.words, lts.steps.size())
        reserve_large(self.assigned, state_count(lts))
        reserve_large(self.groups, <size_t>state_count(lts) + 1)
        if branching:
            reserve_large(self.group_of, state_count(lts))
            self.group_of.resize(state_count(lts))

    cdef int classify(self, Heartbeat heart) except -1 nogil:
        cdef const uint64_t* offsets = self.lts.offsets.data()
        cdef const Step* steps = self.lts.steps.data()
        cdef const uint32_t* states = self.states.data()
        cdef size_t place, slots = 16, count = self.states.size()
        cdef size_t state
        while slots < 4 * min(count, <size_t>1024):
            slots *= 2
        self.slots.clear()
        self.slots.resize(slots)
        self.words.clear()
        self.groups.resize(1)
        self.assigned.resize(count)
        for place in range(count):
            if place + 2 * AHEAD < count:
                prefetch(offsets + states[place + 2 * AHEAD])
                prefetch(self.block_of + states[place + 2 * AHEAD])
                prefetch(steps + offsets[states[place + AHEAD]])
            state = states[place]
            sign(self, place, steps + offsets[state], offsets[state + 1] - offsets[state])
            spend(heart, 4 + offsets[state + 1] - offsets[state])
        flush(self)
        if self.branching:
            for place in range(count):
                self.group_of[states[place]] = 0
        return 0


cdef inline int sign(Classifier self, size_t place, const Step* row, size_t degree) except -1 nogil:
    """Compute a signature; unless the state joins a successor, queue it for the table."""
    cdef uint32_t state = self.states[place]
    cdef size_t taus = 0
    while self.branching and taus < degree and label_of(row[taus]) == 0:
        taus += 1
    if self.waiting == PENDING or (
        taus and self.waiting and target_of(row[taus - 1]) >= self.states[self.pending[0].place]
    ):
        flush(self)
    if self.used + degree >= self.scratch.size():
        self.scratch.resize(2 * (self.used + degree + 1))
    cdef uint64_t* signature = self.scratch.data() + self.used
    cdef size_t length = write_signature(self, state, row, taus, degree, signature)
    if taus and label_of(signature[length - 1]) == INERT and covers(self, signature, length - 1):
        assign(self, place, target_of(signature[length - 1]))
        return 0
    cdef uint64_t code = hash_words(self.block_of[state], signature, length) & self.hash_mask
    prefetch(self.slots.data() + ((code >> 32) & (self.slots.size() - 1)))
    self.pending[self.waiting] = Pending(place, self.used, length, code)
    self.waiting += 1
    self.used += length
    return 0


cdef inline void write(Writer* writer, uint64_t word, bint wanted) noexcept nogil:
    """Free of branches, which the processor could not predict. Drops a repeat of the last word."""
    writer.words[writer.length] = word
    writer.length += wanted & (word + 1 != writer.after)
    writer.unsorted |= wanted & (word + 1 < writer.after)
    writer.after += (word + 1 - writer.after) * wanted


cdef inline size_t write_signature(
    Classifier self, uint32_t state, const Step* row, size_t taus, size_t degree, uint64_t* words
) noexcept nogil:
    """Only the row's first `taus` steps can be inert. Returns the signature's length."""
    cdef const uint32_t* block_of = self.block_of
    cdef Writer writer = Writer(words, 0, 0, False)
    cdef uint32_t target, block = block_of[state]
    cdef size_t at
    cdef bint inert
    for at in range(taus):
        target = target_of(row[at])
        inert = (block_of[target] == block) & (target != state)
        write(&writer, step_of(0, block_of[target]), not inert)
    for at in range(taus, degree):
        write(&writer, step_of(label_of(row[at]), block_of[target_of(row[at])]), True)
    for at in range(taus):
        target = target_of(row[at])
        inert = (block_of[target] == block) & (target != state)
        write(&writer, step_of(INERT, self.group_of[target]), inert)
    return sort_distinct(words, writer.length) if writer.unsorted else writer.length


cdef inline uint64_t end_of(Classifier self, size_t group) noexcept nogil:
    return self.groups[group + 1].start if group + 1 < self.groups.size() else self.words.size()


cdef inline bint covers(Classifier self, const uint64_t* signature, size_t rest) noexcept nogil:
    """Whether the group named by the signature's last entry has the `rest` before it.

    Only that group can: a signature names only older groups. The clean states never do, since a
    dirty state can reach a block that they have no step to.
    """
    cdef size_t at, group = target_of(signature[rest])
    if group == 0:
        return False
    cdef uint64_t* word = self.words.data() + self.groups[group].start
    cdef uint64_t* end = self.words.data() + end_of(self, group)
    for at in range(rest):
        if end - word > 16:
            word = lower_bound(word, end, signature[at])
        while word != end and word[0] < signature[at]:
            word += 1
        if word == end or word[0] != signature[at]:
            return False
    return True


cdef inline void assign(Classifier self, size_t place, uint32_t number) noexcept nogil:
    cdef uint32_t state = self.states[place]
    cdef Group* group = self.groups.data() + number
    cdef uint64_t work = 1 + self.lts.offsets[<size_t>state + 1] - self.lts.offsets[state]
    group.size += 1
    group.work = <uint32_t>min(group.work + work, <uint64_t>UINT32_MAX)
    self.assigned[place] = number
    if self.branching:
        self.group_of[state] = number


cdef int flush(Classifier self) except -1 nogil:
    cdef size_t at
    if 2 * (self.groups.size() + self.waiting) > self.slots.size():
        enlarge(self)
    for at in range(self.waiting):
        assign(self, self.pending[at].place, <uint32_t>intern(self, &self.pending[at]))
    self.waiting = self.used = 0
    return 0


cdef inline size_t intern(Classifier self, const Pending* pending) except 0 nogil:
    """The group with this block and signature, new or not."""
    cdef const uint64_t* signature = self.scratch.data() + pending.start
    cdef uint32_t block = self.block_of[self.states[pending.place]]
    cdef size_t number, mask = self.slots.size() - 1, slot = (pending.code >> 32) & mask
    cdef const Group* group
    while self.slots[slot]:
        if self.slots[slot] >> 32 == pending.code >> 32:
            number = <uint32_t>self.slots[slot]
            group = self.groups.data() + number
            if (
                group.block == block
                and end_of(self, number) - group.start == pending.length
                and same_words(self.words.data() + group.start, signature, pending.length)
            ):
                return number
        slot = (slot + 1) & mask
    number = self.groups.size()
    self.slots[slot] = (pending.code >> 32 << 32) | number
    self.groups.push_back(Group(self.words.size(), block, 0, 0, 0))
    self.words.insert(self.words.end(), signature, signature + pending.length)
    return number


cdef int enlarge(Classifier self) except -1 nogil:
    cdef vector[uint64_t] slots
    cdef size_t at, slot, size = 2 * self.slots.size()
    if size < self.states.size():
        size *= 2
    reserve_large(slots, size)
    slots.resize(size)
    for at in range(self.slots.size()):
        if self.slots[at]:
            slot = (self.slots[at] >> 32) & (size - 1)
            while slots[slot]:
                slot = (slot + 1) & (size - 1)
            slots[slot] = self.slots[at]
    self.slots.swap(slots)
    return 0
