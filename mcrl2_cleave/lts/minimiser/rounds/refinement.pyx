# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Partition refinement that examines only dirty states.

A state is dirty if one of its successors got a new block number since the state was examined,
or if it reaches such a state by inert steps. The clean states of a block still belong together,
and differ from its dirty ones. So when nothing is dirty, the partition is stable.

A block that cost much and split little is *sluggish*. Its dirty states wait until the cheap work
is done, so that it is not examined again for every step of that.
"""

cimport cython
from libc.stdint cimport UINT32_MAX
from libc.string cimport memset
from libcpp.algorithm cimport sort

from mcrl2_cleave.lts.bitset cimport clear_bit, has_bit, set_bit
from mcrl2_cleave.lts.pulse_timer cimport spend
from mcrl2_cleave.lts.minimiser.rounds.blocks cimport Blocks, block_count
from mcrl2_cleave.lts.minimiser.rounds.predecessors cimport Predecessors
from mcrl2_cleave.lts.minimiser.rounds.signatures cimport Classifier, Bucket
from mcrl2_cleave.lts.minimiser.rounds.sweeps cimport ParallelRound
from mcrl2_cleave.lts.system cimport state_count

cdef enum:
    CHEAP = 64  # states and steps read for each state that moves
    WORTH_THREADS = 1 << 16  # states and steps to be read
    WORTH_SWEEP = 1024  # a sweep is cheaper than sorting from one dirty state in so many
    WORTH_MOVING_CLEAN = 16  # the same, for a pass over the clean states
    MOST_SCANS = 8  # they take about as long as listing the predecessors, and no memory
    # A round that moves one state in so many is a sign of a bad shape, and is charged extra.
    STALLED = 1 << 13
    STALL_PENALTY = 4


cdef bint refine_in_rounds(
    Lts lts, MinimisationTask task, Array[uint32_t]& block_of, uint64_t budget, PulseTimer timer
) except -1:
    cdef Refinement refinement = Refinement.__new__(Refinement)
    refinement.prepare(lts, task, block_of.data(), timer)
    with nogil:
        refinement.mark_all()
        while refinement.has_dirty() and block_of[task.left] == block_of[task.right]:
            if refinement.work() >= budget:
                return False
            refinement.run_round()
    return True


@cython.final
cdef class Refinement:
    cdef Lts lts
    cdef size_t threads
    cdef PulseTimer timer
    cdef Blocks blocks
    cdef Predecessors predecessors
    cdef ParallelRound sweep
    cdef list classifiers  # one for each thread
    cdef Array[uint32_t] group_of
    cdef size_t scans  # so far; one that finds many states counts for several
    cdef size_t count  # of the dirty states
    cdef Array[uint32_t] dirty  # all of them, or nothing
    cdef Array[uint32_t] answers
    cdef Array[uint32_t] moved  # the same

    cdef int prepare(
        self, Lts lts, MinimisationTask task, uint32_t* block_of, PulseTimer timer
    ) except -1:
        cdef Classifier classifier
        self.lts, self.timer = lts, timer
        self.threads = min(task.threads, self.size(state_count(lts)) // WORTH_THREADS + 1)
        self.blocks = given_blocks(block_of, state_count(lts))
        self.blocks.examined_per_move = CHEAP // self.size(1) + 2
        self.predecessors = Predecessors(lts, self.blocks, task.rules.branching)
        self.sweep = ParallelRound(self.blocks, self.predecessors)
        self.group_of.resize(state_count(lts) if task.rules.branching else 0)
        self.classifiers = [Classifier() for _ in range(self.threads)]
        for classifier in self.classifiers:
            classifier.lts, classifier.rules = lts, task.rules
            classifier.hash_mask = task.hash_mask
            classifier.block_of, classifier.group_of = block_of, self.group_of.data()
            self.sweep.classifiers.push_back(<void*>classifier)
        return 0

    cdef size_t size(self, size_t states) noexcept nogil:
        """About how many states and steps that is."""
        return states * (1 + self.lts.steps.size() // state_count(self.lts))

    cdef uint64_t work(self) noexcept nogil:
        cdef uint64_t work = self.sweep.work
        cdef void* classifier
        for classifier in self.sweep.classifiers:
            work += (<Classifier>classifier).work
        return work

    cdef bint are_many(self, size_t states) noexcept nogil:
        """Whether to sweep for this many. It also settles on how many threads."""
        self.sweep.threads = self.threads if self.size(states) >= WORTH_THREADS else 1
        return states * WORTH_SWEEP >= self.blocks.states or self.sweep.threads > 1

    cdef bint has_dirty(self) noexcept nogil:
        """Takes up the postponed states if there are no others."""
        cdef uint64_t* postponed = self.sweep.postponed.data()
        cdef size_t word
        self.sweep.thorough = self.count == 0
        if self.sweep.thorough and self.sweep.any_postponed:
            for word in range(self.sweep.postponed.size()):
                while postponed[word]:
                    postponed[word] &= postponed[word] - 1
                    self.count += 1
            self.sweep.any_postponed = False
        return self.count > 0

    cdef int run_round(self) except -1 nogil:
        cdef size_t moves, states = self.blocks.states
        cdef size_t company = states - self.blocks.alone_count
        self.blocks.clean_may_move = self.count < company and (
            (self.count + self.blocks.avoidable_moves) * WORTH_MOVING_CLEAN >= states
        )
        self.moved.clear()
        if self.are_many(self.count) or self.blocks.clean_may_move or self.dirty.empty():
            moves = self.examine_many()
        else:
            moves = self.examine_few()
        self.timer.states = block_count(self.blocks)
        if moves * STALLED < self.count:
            self.sweep.work += STALL_PENALTY * self.size(self.count)
        self.dirty.clear()
        self.count = 0
        if moves == 0:
            return 0
        # Marking too much is harmless, and may spare computing the predecessors at all.
        company = states - self.blocks.alone_count
        if moves > company // (3 if self.predecessors.rows.empty() else 1):
            return self.mark_all()
        if self.lts.steps.size() >= UINT32_MAX:
            return self.mark_all() if self.predecessors.branching else self.mark_by_scan()
        self.scans += 1 + 32 * moves // states
        if self.scans <= MOST_SCANS and not self.predecessors.branching:
            return self.mark_by_scan()
        return self.mark_predecessors(moves)

    cdef Py_ssize_t examine_many(self) except -1 nogil:
        cdef size_t block
        self.sweep.examine(self.count, self.timer)
        self.count = self.sweep.states.size()
        if self.blocks.clean_may_move:
            self.blocks.avoidable_moves = 0
            for block in range(self.blocks.recorded):
                self.blocks.records[block].continued_in = 0
        return self.sweep.count

    cdef Py_ssize_t examine_few(self) except -1 nogil:
        cdef void* classifier = self.sweep.classifiers[0]
        cdef size_t place
        cdef uint32_t state
        self.postpone_sluggish()
        sort(self.dirty.begin(), self.dirty.end())
        self.answers.resize(self.count)
        (<Classifier>classifier).classify(
            Bucket(self.dirty.data(), self.answers.data(), self.count, NULL, 0), self.timer
        )
        self.blocks.split(<Classifier>classifier, self.timer)
        for place in range(self.count):
            state = self.dirty[place]
            if not has_bit(self.blocks.alone.data(), state):
                clear_bit(self.sweep.marked.data(), state)
            if self.blocks.block_of[state] != self.answers[place]:
                self.blocks.block_of[state] = self.answers[place]
                self.moved.push_back(state)
        spend(self.timer, 16)
        return self.moved.size()

    cdef int postpone_sluggish(self) except -1 nogil:
        cdef uint32_t state
        self.count = 0
        for state in self.dirty:
            if self.blocks.sluggish[self.blocks.block_of[state]]:
                set_bit(self.sweep.postponed.data(), state)
                self.sweep.any_postponed = True
            else:
                self.dirty[self.count] = state
                self.count += 1
        self.dirty.resize(self.count)
        return 0

    cdef int mark_all(self) except -1 nogil:
        memset(self.sweep.marked.data(), 0xFF, 8 * self.sweep.marked.size())
        self.count = self.blocks.states - self.blocks.alone_count
        return 0

    cdef int mark_by_scan(self) except -1 nogil:
        self.sweep.threads = self.threads
        self.sweep.mark_by_scan(self.timer)
        self.count = self.sweep.count
        return 0

    cdef int mark_predecessors(self, size_t moves) except -1 nogil:
        if self.predecessors.rows.empty():
            # Later rounds seldom need as much room as the first, so this lowers the peak.
            self.sweep.states.release()
            self.sweep.answers.release()
            self.predecessors.build(self.threads, self.timer)
        if self.moved.empty():
            if self.are_many(moves):
                self.sweep.mark_predecessors(self.timer)
                self.count = self.sweep.count
                return 0
            self.sweep.list_moved(0, self.sweep.moved.size(), self.moved)
        self.sweep.work += self.predecessors.mark(
            self.moved.data(), moves, self.sweep.marked.data(), self.dirty, self.timer
        )
        self.count = self.dirty.size()
        return 0


cdef Blocks given_blocks(uint32_t* block_of, uint32_t states):
    cdef Blocks blocks = Blocks()
    cdef size_t state
    cdef uint64_t single
    blocks.block_of, blocks.states = block_of, states
    blocks.records.resize(states)
    blocks.sluggish.resize(states)
    for state in range(states):
        blocks.records[block_of[state]].size += 1
        blocks.recorded = max(blocks.recorded, block_of[state] + 1)
    # The bits past the last state are set, so that they are never taken for dirty states.
    blocks.alone.resize(states // 64 + 1)
    blocks.alone[states // 64] = ~0ULL << (states % 64)
    for state in range(states):
        single = blocks.records[block_of[state]].size == 1
        blocks.alone[state // 64] |= single << (state % 64)
        blocks.alone_count += single
    return blocks
