# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Groups the dirty states of blocks by their signatures.

A state's signature is its set of (label, block of the target). Hashes only find candidates:
signatures are always compared in full.

For branching bisimilarity, a tau step to another state of the same block is inert. Signatures
are then inductive (Martens and Laveaux): states are taken after their tau successors, an inert
step counts as (INERT, group of the target), and a state joins a successor's group if that
group can do all else that the state can, and has no further step with a strong label. A tau
self-loop marks divergence and is not inert.
"""

cimport cython
from libc.stdint cimport UINT32_MAX
from libc.string cimport memset
from libcpp.algorithm cimport lower_bound

from mcrl2_cleave.lts.arrays cimport View
from mcrl2_cleave.lts.hashing cimport hash_words, same_words
from mcrl2_cleave.lts.pulse_timer cimport spend
from mcrl2_cleave.lts.machine cimport prefetch
from mcrl2_cleave.lts.minimiser.rules cimport is_strong
from mcrl2_cleave.lts.system cimport Step, label_of, sort_distinct, step_of, target_of

cdef enum:
    AHEAD = 8  # how many states lie between a prefetch and its use
    CACHED_GROUPS = 1 << 11  # about how many stay in the processor's cache

# No transition system has this label, and it sorts last.
cdef uint32_t INERT = UINT32_MAX

cdef struct SignatureWriter:
    uint64_t* words
    size_t length
    uint64_t after  # the last word plus one
    bint unsorted


@cython.final
cdef class Classifier:
    """For branching bisimilarity, the system must come from `contract`."""

    cdef int classify(self, Bucket bucket, PulseTimer timer) except -1 nogil:
        cdef void* rows = bucket.copies if bucket.copies else <void*>self.lts
        cdef View offsets = (<Lts>rows).offsets.view(), steps = (<Lts>rows).steps.view()
        cdef const uint32_t* states = bucket.states
        cdef size_t place, row, start, end, slots = 16, work = 0
        while slots < 4 * min(bucket.count, <size_t>1024):
            slots *= 2
        clear_slots(self.slots, slots)
        self.bucket = bucket
        self.words.clear()
        self.groups.resize(1)
        for place in range(bucket.count):
            if place + 2 * AHEAD < bucket.count:
                prefetch(self.block_of + states[place + 2 * AHEAD])
                if not bucket.copies:
                    prefetch(offsets.address(states[place + 2 * AHEAD]))
                    prefetch(steps.address(offsets[states[place + AHEAD]]))
            row = bucket.first_row + place if bucket.copies else states[place]
            start, end = offsets[row], offsets[row + 1]
            if self.rules.branching:
                sign_branching(self, place, steps, start, end)
            else:
                sign_strong(self, place, steps, start, end)
            work += 1 + end - start
            spend(timer, 4 + end - start)
        flush(self)
        self.work += work
        if self.rules.branching:
            for place in range(bucket.count):
                self.group_of[states[place]] = 0
        return 0


cdef inline int clear_slots(Array[uint64_t]& slots, size_t count) except -1 nogil:
    slots.resize(count)
    memset(slots.data(), 0, count * sizeof(uint64_t))
    return 0


cdef inline void write(SignatureWriter* writer, uint64_t word, bint wanted) noexcept nogil:
    """Free of branches, which the processor could not predict. Drops a repeat of the last word."""
    writer.words[writer.length] = word
    writer.length += wanted & (word + 1 != writer.after)
    writer.unsorted |= wanted & (word + 1 < writer.after)
    writer.after += (word + 1 - writer.after) * wanted


cdef inline size_t finish(SignatureWriter* writer) noexcept nogil:
    return sort_distinct(writer.words, writer.length) if writer.unsorted else writer.length


cdef inline int sign_strong(
    Classifier self, size_t place, View steps, size_t start, size_t end
) except -1 nogil:
    cdef const uint32_t* block_of = self.block_of
    cdef size_t at
    cdef Step step
    if self.waiting == PENDING:
        flush(self)
    self.scratch.reserve(self.used + end - start + 1)
    cdef SignatureWriter writer = SignatureWriter(self.scratch.data() + self.used, 0, 0, False)
    for at in range(start, end):
        step = steps[at]
        write(&writer, step_of(label_of(step), block_of[target_of(step)]), True)
    enqueue(self, place, writer.words, finish(&writer))
    return 0


cdef inline int sign_branching(
    Classifier self, size_t place, View steps, size_t start, size_t end
) except -1 nogil:
    """Compute a signature; unless the state joins a successor, queue it for the table."""
    cdef const uint32_t* block_of = self.block_of
    cdef uint32_t state = self.bucket.states[place], block = block_of[state]
    cdef size_t at, length, count = 0
    cdef Step step, named
    cdef bint is_inert
    if self.waiting == PENDING:
        flush(self)
    self.scratch.reserve(self.used + 2 * (end - start + 1))
    cdef SignatureWriter writer = SignatureWriter(self.scratch.data() + self.used, 0, 0, False)
    cdef uint64_t* inert = writer.words + (end - start + 1)  # their targets, ascending
    for at in range(start, end):
        step = steps[at]
        named = step_of(label_of(step), block_of[target_of(step)])
        is_inert = (named == block) & (step != state)
        write(&writer, named, not is_inert)
        inert[count] = step
        count += is_inert
    if count and self.waiting and inert[count - 1] >= self.bucket.states[self.pending[0].place]:
        flush(self)
    for at in range(count):
        write(&writer, step_of(INERT, self.group_of[inert[at]]), True)
    length = finish(&writer)
    if count and covers(self, writer.words, length - 1):
        assign(self, place, target_of(writer.words[length - 1]))
    else:
        enqueue(self, place, writer.words, length)
    return 0


cdef inline void enqueue(
    Classifier self, size_t place, const uint64_t* signature, size_t length
) noexcept nogil:
    cdef uint32_t block = self.block_of[self.bucket.states[place]]
    cdef uint64_t code = hash_words(block, signature, length) & self.hash_mask
    prefetch(self.slots.data() + ((code >> 32) & (self.slots.size() - 1)))
    self.pending[self.waiting] = Pending(place, signature - self.scratch.data(), length, code)
    self.used = self.pending[self.waiting].start + length
    self.waiting += 1


cdef inline uint32_t count_strong(
    Classifier self, const uint64_t* signature, size_t length
) noexcept nogil:
    cdef uint32_t count = 0
    cdef size_t at
    for at in range(length if self.rules.strong_end else 0):
        count += is_strong(&self.rules, label_of(signature[at]))
    return count


cdef inline uint64_t end_of(Classifier self, size_t group) noexcept nogil:
    return self.groups[group + 1].start if group + 1 < self.groups.size() else self.words.size()


cdef inline bint covers(Classifier self, const uint64_t* signature, size_t rest) noexcept nogil:
    """Whether the group named by the signature's last entry has the `rest` before it.

    Only that group can: a signature names only older groups. The clean states never do, since a
    dirty state can reach a block that they have no step to.
    """
    cdef size_t at, group = target_of(signature[rest])
    if group == 0 or self.groups[group].strong != count_strong(self, signature, rest):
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
    self.groups[number].size += 1
    self.bucket.answers[place] = number
    if self.rules.branching:
        self.group_of[self.bucket.states[place]] = number


cdef int flush(Classifier self) except -1 nogil:
    cdef size_t at
    if 2 * (self.groups.size() + self.waiting) > self.slots.size():
        enlarge(self)
    if self.groups.size() > CACHED_GROUPS:
        fetch_candidates(self)
    for at in range(self.waiting):
        assign(self, self.pending[at].place, <uint32_t>intern(self, &self.pending[at]))
    self.waiting = self.used = 0
    return 0


cdef void fetch_candidates(Classifier self) noexcept nogil:
    cdef uint32_t[PENDING] candidates
    cdef size_t at, mask = self.slots.size() - 1
    for at in range(self.waiting):
        candidates[at] = <uint32_t>self.slots[(self.pending[at].code >> 32) & mask]
        prefetch(self.groups.data() + candidates[at])
    for at in range(self.waiting):
        prefetch(self.words.data() + self.groups[candidates[at]].start)


cdef inline size_t intern(Classifier self, const Pending* pending) except 0 nogil:
    """The group with this block and signature, new or not."""
    cdef const uint64_t* signature = self.scratch.data() + pending.start
    cdef uint32_t block = self.block_of[self.bucket.states[pending.place]]
    cdef size_t number, mask = self.slots.size() - 1, slot = (pending.code >> 32) & mask
    cdef const SignatureGroup* group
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
    cdef uint32_t strong = count_strong(self, signature, pending.length)
    self.groups.push_back(SignatureGroup(self.words.size(), block, 0, strong, 0))
    self.words.append(signature, pending.length)
    return number


cdef int enlarge(Classifier self) except -1 nogil:
    cdef size_t slot, size = 2 * self.slots.size()
    cdef uint64_t entry
    if size < self.bucket.count:
        size *= 2
    clear_slots(self.spare_slots, size)
    for entry in self.slots:
        if entry:
            slot = (entry >> 32) & (size - 1)
            while self.spare_slots[slot]:
                slot = (slot + 1) & (size - 1)
            self.spare_slots[slot] = entry
    self.slots.swap(self.spare_slots)
    return 0
