# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Partition refinement that examines only dirty states.

A state is dirty if one of its successors got a new block number since the state was examined,
or if it reaches such a state by inert steps. The clean states of a block still belong together,
and differ from its dirty ones. So when nothing is dirty, the partition is stable.

Each round takes the dirty blocks of the lowest level. A block that cost much and split little
thus waits until the cheap work is done, and is not examined again for every step of that.
"""

cimport cython
from libcpp.algorithm cimport is_sorted, sort

from mcrl2_cleave.lts.bitset cimport has_bit, set_bit
from mcrl2_cleave.lts.blocks cimport LEVELS, Blocks, block_count
from mcrl2_cleave.lts.hashing cimport mixed
from mcrl2_cleave.lts.heartbeat cimport spend
from mcrl2_cleave.lts.machine cimport lowest_bit, prefetch, reserve_large
from mcrl2_cleave.lts.signatures cimport Classifier
from mcrl2_cleave.lts.system cimport label_of, state_count, target_of

from functools import partial

from mcrl2_cleave.lts.team import run_together

cdef enum:
    AHEAD = 8  # how many states lie between a prefetch and its use
    WORTH_THREADS = 1 << 14  # dirty states in a round


cdef int refine(Lts lts, Question question, vector[uint32_t]& block_of, Heartbeat heart) except -1:
    cdef Refinement refinement = Refinement.__new__(Refinement)
    refinement.prepare(lts, question, heart)
    with nogil:
        refinement.run()
    block_of.swap(refinement.blocks.block_of)
    return 0


@cython.final
cdef class Refinement:
    cdef Lts lts
    cdef Question question
    cdef Heartbeat heart
    cdef Blocks blocks
    cdef Classifier classifier
    cdef list classifiers  # one for each thread, made when first needed
    cdef vector[vector[uint32_t]] queues  # the dirty states, by the level of their block
    cdef bint all_dirty
    cdef vector[uint32_t] dirty
    cdef vector[uint32_t] moved
    cdef vector[uint64_t] sorter  # a bit for each state, all 0 between uses
    # Row r of the predecessors is sources[rows[r]:rows[r + 1]]. A state has one row, or for
    # branching two: first its tau predecessors, then the others.
    cdef vector[uint64_t] rows
    cdef vector[uint32_t] sources

    cdef int prepare(self, Lts lts, Question question, Heartbeat heart) except -1:
        self.lts, self.question, self.heart = lts, question, heart
        self.blocks = Blocks(state_count(lts))
        self.classifier = self.new_classifier()
        self.classifiers = [self.classifier]
        self.queues.resize(LEVELS)
        self.sorter.resize(self.blocks.marked.size())
        reserve_large(self.moved, state_count(lts))
        return 0

    cdef Classifier new_classifier(self):
        cdef Question question = self.question
        cdef Classifier made = Classifier(self.lts, question.branching, question.hash_mask)
        made.block_of = self.blocks.block_of.data()
        return made

    cdef int run(self) except -1 nogil:
        cdef const uint32_t* block_of = self.blocks.block_of.data()
        self.mark_all()
        while block_of[self.question.left] == block_of[self.question.right] and self.next_round():
            self.moved.clear()
            if self.question.threads > 1 and self.dirty.size() >= WORTH_THREADS:
                with gil:
                    self.examine_together()
            else:
                self.classifier.states.swap(self.dirty)
                self.classifier.classify(self.heart)
                self.blocks.split(self.classifier, self.moved, self.heart)
            self.heart.states = block_count(self.blocks)
            # Marking too much is harmless, and may spare computing the predecessors at all.
            if self.moved.size() > self.blocks.in_company // (3 if self.rows.empty() else 1):
                self.mark_all()
            else:
                self.mark_predecessors()
        return 0

    cdef bint next_round(self) except -1 nogil:
        cdef size_t level
        for level in range(LEVELS):
            if not self.queues[level].empty():
                self.dirty.clear()
                self.dirty.swap(self.queues[level])
                if self.question.branching and not self.all_dirty:
                    self.add_inert_predecessors()
                self.sort_dirty()
                return True
        return False

    cdef int examine_together(self) except -1:
        """Blocks are independent within a round, so each goes to one thread."""
        cdef Classifier classifier
        while <size_t>len(self.classifiers) < self.question.threads:
            self.classifiers.append(self.new_classifier())
        jobs = [partial(self.classify_share, thread) for thread in range(self.question.threads)]
        run_together(jobs, self.heart.poll)
        for classifier in self.classifiers:
            with nogil:
                self.blocks.split(classifier, self.moved, self.heart)
        return 0

    def classify_share(self, size_t thread, pulse):
        cdef Classifier classifier = self.classifiers[thread]
        cdef Heartbeat heart = Heartbeat(pulse)
        cdef const uint32_t* block_of = self.blocks.block_of.data()
        cdef size_t count = 0, threads = self.question.threads
        cdef uint32_t state
        with nogil:
            classifier.states.resize(self.dirty.size())
            for state in self.dirty:
                classifier.states[count] = state
                count += ((mixed(block_of[state]) >> 32) * threads) >> 32 == thread
            classifier.states.resize(count)
            classifier.classify(heart)

    cdef int sort_dirty(self) except -1 nogil:
        """Ascending order puts tau successors first, and reads the system as a stream."""
        cdef uint32_t* dirty = self.dirty.data()
        cdef size_t at, count = self.dirty.size()
        cdef uint64_t bits
        if is_sorted(dirty, dirty + count):
            return 0
        if 32 * count < self.sorter.size():
            sort(dirty, dirty + count)
            return 0
        for at in range(count):
            set_bit(self.sorter.data(), dirty[at])
        for at in range(self.sorter.size()):
            bits, self.sorter[at] = self.sorter[at], 0
            while bits:
                dirty[0] = <uint32_t>(64 * at + lowest_bit(bits))
                dirty, bits = dirty + 1, bits & (bits - 1)
        return 0

    cdef inline int mark(self, uint32_t state) except -1 nogil:
        set_bit(self.blocks.marked.data(), state)
        self.queues[self.blocks.levels[self.blocks.block_of[state]]].push_back(state)
        return 0

    cdef int mark_all(self) except -1 nogil:
        cdef size_t at
        cdef uint64_t bits
        for at in range(self.blocks.marked.size()):
            bits = ~self.blocks.marked[at]
            while bits:
                self.mark(<uint32_t>(64 * at + lowest_bit(bits)))
                bits &= bits - 1
            spend(self.heart, 16)
        self.all_dirty = True
        return 0

    cdef int mark_predecessors(self) except -1 nogil:
        if self.moved.empty() and self.rows.empty():
            return 0
        if self.rows.empty():
            self.reverse()
        cdef const uint64_t* marked = self.blocks.marked.data()
        cdef const uint32_t* block_of = self.blocks.block_of.data()
        cdef const uint32_t* moved = self.moved.data()
        cdef const uint32_t* sources = self.sources.data()
        cdef const uint64_t* row
        cdef size_t place, at, stride = 1 + self.question.branching
        for place in range(self.moved.size()):
            if place + 2 * AHEAD < self.moved.size():
                prefetch(self.rows.data() + stride * moved[place + 2 * AHEAD])
                prefetch(sources + self.rows[stride * moved[place + AHEAD]])
            row = self.rows.data() + stride * moved[place]
            # A tau step whose ends moved together is as inert as it was.
            for at in range(row[0], row[stride - 1]):
                if not has_bit(marked, sources[at]) and (
                    block_of[sources[at]] != block_of[moved[place]]
                ):
                    self.mark(sources[at])
            for at in range(row[stride - 1], row[stride]):
                if not has_bit(marked, sources[at]):
                    self.mark(sources[at])
            spend(self.heart, 4 + row[stride] - row[0])
        self.all_dirty = False
        return 0

    cdef int add_inert_predecessors(self) except -1 nogil:
        cdef uint64_t* marked = self.blocks.marked.data()
        cdef const uint32_t* block_of = self.blocks.block_of.data()
        cdef const uint64_t* rows = self.rows.data()
        cdef size_t at, state, place = 0
        cdef uint32_t source
        while place < self.dirty.size():
            if place + 2 * AHEAD < self.dirty.size():
                prefetch(rows + 2 * <size_t>self.dirty[place + 2 * AHEAD])
                prefetch(self.sources.data() + rows[2 * <size_t>self.dirty[place + AHEAD]])
            state = self.dirty[place]
            for at in range(rows[2 * state], rows[2 * state + 1]):
                source = self.sources[at]
                if not has_bit(marked, source) and block_of[source] == block_of[state]:
                    set_bit(marked, source)
                    self.dirty.push_back(source)
            spend(self.heart, 4 + rows[2 * state + 1] - rows[2 * state])
            place += 1
        return 0

    cdef inline size_t row_of(self, uint64_t step) noexcept nogil:
        if self.question.branching:
            return 2 * <size_t>target_of(step) + (label_of(step) != 0)
        return target_of(step)

    cdef inline bint alone(self, size_t state) noexcept nogil:
        cdef uint32_t block = self.blocks.block_of[state]
        return has_bit(self.blocks.marked.data(), <uint32_t>state) and (
            block >= self.blocks.records.size() or self.blocks.records[block].size == 1
        )

    cdef int reverse(self) except -1 nogil:
        """List the predecessors, leaving out those that are alone and can never be dirty."""
        cdef const uint64_t* offsets = self.lts.offsets.data()
        cdef const uint64_t* steps = self.lts.steps.data()
        cdef size_t state, at, states = state_count(self.lts)
        cdef size_t count = states * (1 + self.question.branching)
        cdef uint64_t* cursor
        # Counts go two places up: summed they are one place up, and filling moves them home.
        reserve_large(self.rows, count + 2)
        self.rows.resize(count + 2)
        for state in range(states):
            if not self.alone(state):
                for at in range(offsets[state], offsets[state + 1]):
                    self.rows[self.row_of(steps[at]) + 2] += 1
                spend(self.heart, 1 + offsets[state + 1] - offsets[state])
        for at in range(count):
            self.rows[at + 2] += self.rows[at + 1]
        reserve_large(self.sources, self.rows.back())
        self.sources.resize(self.rows.back())
        for state in range(states):
            if not self.alone(state):
                for at in range(offsets[state], offsets[state + 1]):
                    cursor = &self.rows[self.row_of(steps[at]) + 1]
                    self.sources[cursor[0]] = <uint32_t>state
                    cursor[0] += 1
                spend(self.heart, 1 + offsets[state + 1] - offsets[state])
        return 0
