# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""A partition of the states, in which a split costs only as much as its dirty states.

The largest part of a block keeps its number, so a state moves at most log2(states) times.
"""

cimport cython

from mcrl2_cleave.lts.bitset cimport clear_bit, has_bit, set_bit
from mcrl2_cleave.lts.heartbeat cimport spend
from mcrl2_cleave.lts.machine cimport reserve_large
from mcrl2_cleave.lts.signatures cimport Group

cdef uint64_t CHEAP = 64  # work per moved state, up to which a block stays at level 0


@cython.final
cdef class Blocks:
    """Starts as one block of clean states."""

    def __cinit__(self, uint32_t states):
        cdef uint32_t state
        reserve_large(self.block_of, states)
        self.block_of.resize(states)
        # The bits past the last state are set, so that they are never taken for clean states.
        self.marked.resize(states // 64 + 1)
        self.marked[states // 64] = ~0ULL << (states % 64)
        reserve_large(self.members, 3 * <size_t>states)
        for state in range(states):
            self.members.push_back(state)
        self.records.push_back(Block(0, states, states, 0))
        self.levels.push_back(0)
        self.lowest_single = self.in_company = states

    cdef int split(
        self, Classifier classifier, vector[uint32_t]& moved, Heartbeat heart
    ) except -1 nogil:
        """Make each group a block, clean its states, and list those that got another number."""
        cdef size_t at
        if self.members.size() > 2 * self.block_of.size():
            relist(self, heart)
        count_groups(self, classifier.groups, heart)
        for at in range(self.tallies.size()):
            choose_keeper(self, &self.tallies[at], classifier.groups, moved)
            spend(heart, 4)
        number_groups(self, classifier.groups, heart)
        move_states(self, classifier, moved, heart)
        for at in range(self.tallies.size()):
            self.records[self.tallies[at].block].tally = 0
        return 0


cdef int count_groups(Blocks self, vector[Group]& groups, Heartbeat heart) except -1 nogil:
    cdef size_t number
    cdef Block* block
    cdef Tally* tally
    self.tallies.clear()
    for number in range(1, groups.size()):
        block = &self.records[groups[number].block]
        if not block.tally:
            self.tallies.push_back(Tally(groups[number].block, 0, <uint32_t>number, 0))
            block.tally = <uint32_t>self.tallies.size()
        tally = &self.tallies[block.tally - 1]
        tally.dirty += groups[number].size
        tally.work += groups[number].work
        if groups[number].size > groups[tally.keeper].size:
            tally.keeper = <uint32_t>number
        spend(heart, 4)
    return 0


cdef int choose_keeper(
    Blocks self, Tally* tally, vector[Group]& groups, vector[uint32_t]& moved
) except -1 nogil:
    """Weigh the largest group against the clean states, and settle the block's size and level."""
    cdef uint32_t size = self.records[tally.block].size
    cdef uint32_t clean = size - tally.dirty, staying = max(clean, groups[tally.keeper].size)
    cdef uint64_t effort = tally.work // (<uint64_t>size - staying + 1) // CHEAP
    cdef uint8_t level = 0
    while effort and level + 1 < LEVELS:
        effort, level = effort // 4, level + 1
    self.levels[tally.block] = level
    self.records[tally.block].size = staying
    self.in_company -= staying == 1
    if clean == staying:
        tally.keeper = 0
        if clean == 1:
            relocate_clean(self, tally.block, tally.block, True, moved)
    elif clean:
        relocate_clean(self, tally.block, new_block(self, clean, level), clean == 1, moved)
    return 0


cdef int relocate_clean(
    Blocks self, uint32_t origin, uint32_t destination, bint alone, vector[uint32_t]& moved
) except -1 nogil:
    """Also drops from the block's list the states that have left, which pays for reading it."""
    cdef Block* block = &self.records[origin]
    cdef uint32_t* members = self.members.data() + block.start
    cdef uint32_t at, state, kept = 0
    for at in range(block.listed):
        state = members[at]
        if self.block_of[state] != origin:
            continue
        if has_bit(self.marked.data(), state):
            members[kept] = state
            kept += 1
            continue
        if alone:
            set_bit(self.marked.data(), state)
        if destination != origin:
            move(self, state, destination, moved)
    block.listed = kept
    return 0


cdef int number_groups(Blocks self, vector[Group]& groups, Heartbeat heart) except -1 nogil:
    cdef size_t number
    cdef Group* group
    for number in range(1, groups.size()):
        group = &groups[number]
        if self.tallies[self.records[group.block].tally - 1].keeper == number:
            group.destination = group.block
        else:
            group.destination = <uint32_t>new_block(self, group.size, self.levels[group.block])
        spend(heart, 4)
    return 0


cdef int move_states(
    Blocks self, Classifier classifier, vector[uint32_t]& moved, Heartbeat heart
) except -1 nogil:
    cdef size_t place
    cdef const Group* group
    for place in range(classifier.states.size()):
        group = &classifier.groups[classifier.assigned[place]]
        if group.size > 1:
            clear_bit(self.marked.data(), classifier.states[place])
        if group.destination != group.block:
            move(self, classifier.states[place], group.destination, moved)
        spend(heart, 2)
    return 0


cdef inline Py_ssize_t new_block(Blocks self, uint32_t size, uint8_t level) except -1 nogil:
    if size == 1:
        self.lowest_single -= 1
        self.in_company -= 1
        return self.lowest_single
    self.records.push_back(Block(self.members.size(), 0, size, 0))
    self.levels.push_back(level)
    self.members.resize(self.members.size() + size)
    return self.records.size() - 1


cdef inline int move(
    Blocks self, uint32_t state, uint32_t destination, vector[uint32_t]& moved
) except -1 nogil:
    self.block_of[state] = destination
    moved.push_back(state)
    enlist(self, state)
    return 0


cdef inline void enlist(Blocks self, uint32_t state) noexcept nogil:
    cdef Block* block
    if self.block_of[state] < self.records.size():
        block = &self.records[self.block_of[state]]
        self.members[block.start + block.listed] = state
        block.listed += 1


cdef int relist(Blocks self, Heartbeat heart) except -1 nogil:
    """Rebuild the lists without the states that have left."""
    cdef size_t at, start = 0
    for at in range(self.records.size()):
        self.records[at].start, self.records[at].listed = start, 0
        start += self.records[at].size
    self.members.resize(start)
    for at in range(self.block_of.size()):
        enlist(self, <uint32_t>at)
        spend(heart, 1)
    return 0
