# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Finds the dirty states by going back from those that have moved."""

cimport cython
from libc.string cimport memset

from mcrl2_cleave.lts.arrays cimport View
from mcrl2_cleave.lts.bitset cimport has_bit
from mcrl2_cleave.lts.disk cimport to_disk
from mcrl2_cleave.lts.pulse_timer cimport spend
from mcrl2_cleave.lts.machine cimport claim, prefetch
from mcrl2_cleave.lts.threads.work_queue cimport share
from mcrl2_cleave.lts.system cimport Step, label_of, state_count, target_of

cdef enum:
    AHEAD = 8  # how many states lie between a prefetch and its use
    BUFFERED = 512  # steps that are read before their rows are touched
    MOST_PARTS = 4  # each part reads all steps, so more would gain little
    STEPS_PER_STATE = 2  # that a part lists on disk, where it must write within a small window

cdef struct PredecessorEntry:
    size_t row
    uint32_t source


@cython.final
cdef class Predecessors:
    def __cinit__(self, Lts lts, Blocks blocks, bint branching):
        self.lts, self.blocks, self.branching = lts, blocks, branching
        self.sources.may_move(to_disk())

    cdef int build(self, size_t threads, PulseTimer timer) except -1 nogil:
        cdef size_t at, count = <size_t>state_count(self.lts) << self.branching
        self.parts = min(threads, <size_t>MOST_PARTS)
        # Counts go two places up: summed they are one place up, and filling moves them home.
        self.rows.resize(count + 2)
        share(pass_over, <void*>self, self.parts, threads, timer)
        for at in range(count):
            self.rows[at + 2] += self.rows[at + 1]
        self.sources.resize(self.rows.back() + <size_t>1)
        if self.sources.on_disk():
            self.parts += self.sources.size() // (STEPS_PER_STATE * <size_t>state_count(self.lts))
        share(pass_over, <void*>self, self.parts, threads, timer)
        self.sources.set_settled(True)
        return 0

    cdef Py_ssize_t mark(
        self, const uint32_t* moved, size_t count, uint64_t* marked, Array[uint32_t]& dirty,
        PulseTimer timer,
    ) except -1 nogil:
        cdef const uint32_t* block_of = self.blocks.block_of
        cdef const uint32_t* sources = self.sources.data()
        cdef const uint32_t* row
        cdef size_t place, at, stride = 1 + self.branching, work = 0, first = dirty.size()
        for place in range(count):
            if place + 2 * AHEAD < count:
                prefetch(self.rows.data() + stride * moved[place + 2 * AHEAD])
                prefetch(sources + self.rows[stride * moved[place + AHEAD]])
            row = self.rows.data() + stride * moved[place]
            # A tau step whose ends moved together is as inert as it was.
            for at in range(row[0], row[stride - 1]):
                if not has_bit(marked, sources[at]):
                    if block_of[sources[at]] != block_of[moved[place]]:
                        mark_one(marked, sources[at], dirty)
            for at in range(row[stride - 1], row[stride]):
                mark_one(marked, sources[at], dirty)
            work += 1 + row[stride] - row[0]
            spend(timer, 4 + row[stride] - row[0])
        if self.branching:
            work += mark_inert(self, marked, dirty, first, timer)
        return work


cdef inline int mark_one(uint64_t* marked, uint32_t state, Array[uint32_t]& dirty) except -1 nogil:
    if claim(marked + (state >> 6), 1ULL << (state & 63)):
        dirty.push_back(state)
    return 0


cdef Py_ssize_t mark_inert(
    Predecessors self, uint64_t* marked, Array[uint32_t]& dirty, size_t place, PulseTimer timer
) except -1 nogil:
    """Add all that reaches the dirty states from `place` on by inert steps."""
    cdef const uint32_t* block_of = self.blocks.block_of
    cdef const uint32_t* rows = self.rows.data()
    cdef size_t at, state, work = 0
    cdef uint32_t source
    while place < dirty.size():
        if place + 2 * AHEAD < dirty.size():
            prefetch(rows + 2 * <size_t>dirty[place + 2 * AHEAD])
            prefetch(self.sources.data() + rows[2 * <size_t>dirty[place + AHEAD]])
        state = dirty[place]
        for at in range(rows[2 * state], rows[2 * state + 1]):
            source = self.sources[at]
            if not has_bit(marked, source) and block_of[source] == block_of[state]:
                mark_one(marked, source, dirty)
        work += rows[2 * state + 1] - rows[2 * state]
        spend(timer, 4 + rows[2 * state + 1] - rows[2 * state])
        place += 1
    return work


cdef int pass_over(void* work, size_t part, size_t thread, PulseTimer timer) except -1 nogil:
    return pass_over_part(<Predecessors>work, part, timer)


cdef int pass_over_part(Predecessors self, size_t part, PulseTimer timer) except -1 nogil:
    """Count the steps into one range of the states, or list them once there is room.

    No loop goes over the steps of one state, since the processor could not predict its end.
    """
    cdef View offsets = self.lts.offsets.view(), steps = self.lts.steps.view()
    cdef size_t at, count, base = 0, state = 0, states = state_count(self.lts)
    cdef size_t low = states * part // self.parts, span = states * (part + 1) // self.parts - low
    cdef const uint64_t* alone = self.blocks.alone.data()
    cdef uint32_t[BUFFERED] starters  # for each step: the state whose row it starts, or 0
    cdef PredecessorEntry[BUFFERED] arrivals
    cdef uint32_t source = 0, branching = self.branching
    cdef Step step
    while base < self.lts.steps.size():
        memset(starters, 0, sizeof(starters))
        while state < states and offsets[state] < base + BUFFERED:
            starters[offsets[state] - base] = <uint32_t>state
            state += 1
        count = 0
        for at in range(min(<size_t>BUFFERED, self.lts.steps.size() - base)):
            step, source = steps[base + at], max(source, starters[at])
            arrivals[count].source = source
            arrivals[count].row = <size_t>target_of(step) << branching
            arrivals[count].row += branching & (label_of(step) != 0)
            count += (target_of(step) - low < span) & (has_bit(alone, source) ^ 1)
        note(self, arrivals, count)
        base += BUFFERED
        spend(timer, BUFFERED)
    return 0


cdef void note(Predecessors self, const PredecessorEntry* arrivals, size_t count) noexcept nogil:
    cdef uint32_t* rows = self.rows.data()
    cdef uint32_t* sources = self.sources.data()
    cdef size_t at
    if not sources:
        for at in range(count):
            rows[arrivals[at].row + 2] += 1
        return
    for at in range(count):
        prefetch(sources + rows[arrivals[at].row + 1])
    for at in range(count):
        sources[rows[arrivals[at].row + 1]] = arrivals[at].source
        rows[arrivals[at].row + 1] += 1
