# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""A partition of the states, in which a split costs only as much as its dirty states.

The largest part of a block keeps its number, so that few states move. Blocks do not list their
states, so moving the clean ones takes a pass over all states, which not every round can pay for.
"""

cimport cython

from mcrl2_cleave.lts.pulse_timer cimport spend
from mcrl2_cleave.lts.machine cimport claim, fetch_add
from mcrl2_cleave.lts.minimiser.rounds.signatures cimport SignatureGroup, Bucket

cdef struct BlockNumbers:
    uint32_t recorded
    uint32_t singles


@cython.final
cdef class Blocks:
    cdef int split(self, Classifier classifier, PulseTimer timer) except -1 nogil:
        cdef SignatureGroup* groups = classifier.groups.data()
        cdef size_t number, count = classifier.groups.size()
        cdef BlockNumbers fresh = BlockNumbers(0, 0)
        find_largest_groups(self, groups, count, timer)
        count_new_blocks(self, groups, count, &fresh, timer)
        fresh.recorded = fetch_add(&self.recorded, fresh.recorded)
        fresh.singles = fetch_add(&self.singles, fresh.singles)
        for number in range(1, count):
            number_group(self, groups + number, &fresh)
            spend(timer, 4)
        return answer(self, classifier.bucket, groups, timer)


cdef int find_largest_groups(
    Blocks self, SignatureGroup* groups, size_t count, PulseTimer timer
) except -1 nogil:
    """Find each block's largest group, and leave the number of its clean states as its size."""
    cdef size_t number
    cdef RoundBlock* block
    for number in range(1, count):
        block = &self.records[groups[number].block]
        block.size -= groups[number].size
        block.examined += groups[number].size
        if block.continued_in == 0 or groups[number].size > groups[block.continued_in].size:
            block.continued_in = <uint32_t>number
        spend(timer, 4)
    return 0


cdef int count_new_blocks(
    Blocks self, SignatureGroup* groups, size_t count, BlockNumbers* fresh, PulseTimer timer
) except -1 nogil:
    """Weigh the largest groups against the clean states. `destination` says if a group stays."""
    cdef size_t number, moves, avoidable_moves = 0
    cdef uint32_t leaving
    cdef RoundBlock* block
    for number in range(1, count):
        block, leaving = &self.records[groups[number].block], groups[number].size
        if block.continued_in == number:
            moves = <size_t>block.size + block.examined - max(block.size, leaving)
            self.sluggish[groups[number].block] = (
                block.examined >= self.examined_per_move * (moves + 1)
            )
            block.continued_in = block.examined = 0
            if block.size == 0 or (block.size < leaving and self.clean_may_move):
                groups[number].destination, leaving = True, block.size
            elif block.size < leaving:
                avoidable_moves += leaving - block.size
        fresh.recorded += leaving > 1
        fresh.singles += leaving == 1
        spend(timer, 4)
    if avoidable_moves:
        fetch_add(&self.avoidable_moves, avoidable_moves)
    return 0


cdef inline void number_group(
    Blocks self, SignatureGroup* group, BlockNumbers* fresh
) noexcept nogil:
    if not group.destination:
        group.destination = new_block(self, group.block, group.size, fresh)
        return
    cdef RoundBlock* block = &self.records[group.block]
    if block.size:
        block.continued_in = new_block(self, group.block, block.size, fresh)
    group.destination, block.size = group.block, group.size


cdef inline uint32_t new_block(
    Blocks self, uint32_t origin, uint32_t size, BlockNumbers* fresh
) noexcept nogil:
    if size == 1:
        fresh.singles += 1
        return self.states - fresh.singles
    self.records[fresh.recorded].size = size
    self.sluggish[fresh.recorded] = self.sluggish[origin]
    fresh.recorded += 1
    return fresh.recorded - 1


cdef int answer(
    Blocks self, Bucket bucket, const SignatureGroup* groups, PulseTimer timer
) except -1 nogil:
    cdef size_t place, alone_count = 0
    cdef const SignatureGroup* group
    cdef uint32_t state
    for place in range(bucket.count):
        group, state = groups + bucket.answers[place], bucket.states[place]
        bucket.answers[place] = group.destination
        if group.size == 1:
            alone_count += claim(&self.alone[state >> 6], 1ULL << (state & 63))
        spend(timer, 2)
    if alone_count:
        fetch_add(&self.alone_count, alone_count)
    return 0
