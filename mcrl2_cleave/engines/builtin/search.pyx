# distutils: language = c++
# distutils: include_dirs = mcrl2_cleave/lts
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The search loops. Python runs only where a cache misses."""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport SIZE_MAX, uint32_t, uint64_t
from libcpp.vector cimport vector

from mcrl2_cleave.engines.builtin.cells cimport (
    FALSE, MISSING, TRUE, UNDEFINED_UNSOLVED, UNSURE, Cell, Level, Register, read
)
from mcrl2_cleave.data.meter cimport Meter, spend
from mcrl2_cleave.engines.builtin.states cimport Index, States
from mcrl2_cleave.data.values cimport mix
from mcrl2_cleave.lts.machine cimport lowest_bit
from mcrl2_cleave.lts.system cimport Step, from_rows, label_of, step_of, target_of

from array import array
from contextlib import suppress

from mcrl2_cleave.data.meter import ExhaustedError
from mcrl2_cleave.errors import UnsupportedError

cdef size_t BATCH = 16


@cython.final
cdef class Program:
    cdef Cell guard
    cdef tuple levels
    cdef size_t rows
    cdef Cell label
    cdef uint32_t bare_label
    cdef tuple targets
    cdef tuple updates

    def __init__(self, Cell guard not None, levels, rows, Cell label not None, bare_label, updates):
        self.guard = guard
        self.levels = tuple([<Level?>level for level in levels])
        self.rows = SIZE_MAX if rows is None else rows
        self.label = label
        self.bare_label = bare_label
        self.targets = tuple([<Register?>target for target, _ in updates])
        self.updates = tuple([<Cell?>cell for _, cell in updates])


@cython.final
cdef class Search:
    cdef Meter meter
    cdef States states
    cdef Index index
    cdef object client
    cdef list programs  # two for each summand: with its indexed tests, and without
    cdef bint tolerant
    cdef bint sampling
    cdef bint skipped

    # The states in hand and their steps. A label's code is twice its number, plus one if undefined.
    cdef size_t source
    cdef size_t summand
    cdef bint overflow
    cdef vector[uint32_t] codes
    cdef vector[uint64_t] successors
    cdef vector[uint64_t] hashes
    cdef vector[uint32_t] labels  # by code
    cdef vector[Step] steps
    cdef vector[uint64_t] offsets  # of the rows in `steps`, in the order of expansion

    def __init__(self, Meter meter not None, States states not None, Index index not None, client):
        self.meter = meter
        self.states = states
        self.index = index
        self.client = client
        self.programs = [None] * (128 * index.everything.size())
        self.offsets.push_back(0)

    def explore(self, bint tolerant):
        cdef size_t first = 0, end
        self.tolerant = tolerant
        while first < self.states.count:
            end = min(first + BATCH, self.states.count)
            self.expand(first, end)
            first = end
        self.states = None
        return from_rows(self.offsets, self.steps)

    def sample(self):
        self.sampling = True
        return Sampler(self).run()

    cdef int expand(self, size_t first, size_t end) except -1:
        """Append a row to `steps` for each of these states; a sample gets codes for labels."""
        cdef States states = self.states
        cdef size_t width, i, count, known = states.count, rows = self.offsets.size()
        cdef uint32_t label, target
        while not self.gather_all(first, end):
            self.offsets.resize(rows)
            spend(self.meter, states.count * (30 + 2 * len(states.parameters)))
            states.widen()
        # Three passes, so that the cache misses of different successors overlap.
        width, count = states.width, self.codes.size()
        self.hashes.resize(count)
        for i in range(count):
            self.hashes[i] = states.locate(&self.successors[i * width])
        for i in range(count):
            states.fetch_candidate(self.hashes[i])
        for i in range(count):
            label = self.codes[i] if self.sampling else self.label_for(self.codes[i])
            target = states.add(&self.successors[i * width], self.hashes[i])
            self.steps.push_back(step_of(label, target))
        self.meter.heart.states = states.count
        self.meter.heart.transitions = self.steps.size()
        return spend(self.meter, (200 if self.sampling else 60) * (states.count - known))

    cdef bint gather_all(self, size_t first, size_t end) except -1:
        """Returns false if some successor does not fit the layout of states."""
        cdef size_t state
        self.overflow = False
        self.codes.clear()
        self.successors.clear()
        for state in range(first, end):
            self.source = state
            self.states.load(state)
            self.gather()
            self.offsets.push_back(self.steps.size() + self.codes.size())
            spend(self.meter, 40 + 2 * len(self.states.parameters) + self.index.cost)
        return not self.overflow

    cdef inline uint32_t label_for(self, uint32_t code) except? 0xFFFFFFFF:
        if code >= self.labels.size():
            self.labels.resize(code + 1, MISSING)
        if self.labels[code] == MISSING:
            self.labels[code] = self.client.label(code >> 1, code & 1 == 1)
        return self.labels[code]

    cdef int gather(self) except -1:
        cdef bint decided = self.index.select()
        cdef size_t word, at
        cdef uint64_t bits
        cdef uint32_t truth
        for word in range(self.index.enabled.size()):
            bits = self.index.enabled[word]
            while bits:
                self.summand = 64 * word + lowest_bit(bits)
                bits &= bits - 1
                at = 2 * self.summand + decided
                program = self.programs[at]
                if program is None:
                    program = <Program?>self.client.program(self.summand, decided)
                    self.programs[at] = program
                self.meter.spent += 10
                truth = read((<Program>program).guard)
                if truth != FALSE:
                    self.descend(<Program>program, 0, truth)
        return 0

    cdef int descend(self, Program program, Py_ssize_t depth, uint32_t truth) except -1:
        if depth == len(program.levels):
            return self.emit(program) if truth == TRUE else self.emit_undefined(program, truth)
        cdef Level level = <Level>program.levels[depth]
        cdef size_t rows = program.rows if depth == 0 else SIZE_MAX
        cdef const vector[uint64_t]* choices = level.choose(rows)
        cdef uint64_t choice
        cdef size_t i
        for i in range(choices.size()):
            choice = choices[0][i]
            if choice >> 3 >= rows:
                break
            spend(self.meter, 10)
            if choice != UNDEFINED_UNSOLVED:
                level.load(choice >> 3)
                self.descend(program, depth + 1, max(truth, <uint32_t>(choice & 7)))
            else:
                self.emit_undefined(program, UNSURE if truth == UNSURE else UNDEFINED_UNSOLVED)
        return 0

    cdef inline uint64_t* begin_step(self, uint32_t code) except NULL:
        cdef size_t width = self.states.width, i
        self.codes.push_back(code)
        for i in range(width):
            self.successors.push_back(self.states.words[self.source * width + i])
        return &self.successors[self.successors.size() - width]

    cdef int emit(self, Program program) except -1:
        cdef uint64_t* packed = self.begin_step(2 * read(program.label))
        cdef uint64_t number
        cdef Py_ssize_t i
        cdef void* at
        for i in range(len(program.updates)):
            number = read(<Cell>program.updates[i])
            at = <void*>program.targets[i]
            self.overflow |= number > (<Register>at).mask
            packed[(<Register>at).word] &= ~((<Register>at).mask << (<Register>at).shift)
            packed[(<Register>at).word] |= number << (<Register>at).shift
        self.meter.spent += 40 + 4 * len(program.updates)
        return 0

    cdef int emit_undefined(self, Program program, uint32_t truth) except -1:
        cdef bint solved = truth != UNDEFINED_UNSOLVED
        if self.sampling:
            self.skipped = True
        elif truth == UNSURE or not self.tolerant:
            raise self.client.complaint(self.summand, truth == UNSURE)
        else:
            self.begin_step(2 * (read(program.label) if solved else program.bare_label) + 1)
        return 0


@cython.final
cdef class Sampler:
    """Expands states in turn for three reasons: breadth, a value not seen before, and depth."""

    cdef Search search
    cdef States states
    # For each parameter: the sample's number for each value number, its inverse, and the column.
    cdef vector[vector[uint32_t]] seen
    cdef vector[vector[uint32_t]] numbers
    cdef vector[vector[uint32_t]] columns
    cdef vector[uint32_t] rows  # for each state: its row of steps, or MISSING
    cdef size_t expanded
    cdef size_t oldest
    cdef vector[uint32_t] novel
    cdef size_t next_novel
    cdef size_t diver
    cdef uint64_t draws

    def __cinit__(self, Search search not None):
        self.search = search
        self.states = search.states
        self.seen.resize(len(self.states.parameters))
        self.numbers.resize(self.seen.size())
        self.columns.resize(self.seen.size())

    def run(self):
        whole = None
        try:
            self.record()
            while self.expanded < self.states.count:
                self.visit(self.broadest())
                self.visit(self.most_novel())
                self.dive()
                self.dive()
            if not self.search.skipped:
                # The states stand even if a label cannot be spelt.
                with suppress(UnsupportedError):
                    whole = self.whole()
        except ExhaustedError:
            self.record()
        columns = tuple([as_array(self.columns[i]) for i in range(self.columns.size())])
        return self.states.count, self.numbers, columns, whole

    cdef int visit(self, size_t state) except -1:
        if self.rows[state] == MISSING:
            self.search.expand(state, state + 1)
            self.rows[state] = self.expanded
            self.expanded += 1
            self.record()
        return 0

    cdef int record(self) except -1:
        cdef size_t state, i, number
        cdef bint novel
        for state in range(self.rows.size(), self.states.count):
            self.states.load(state)
            novel = False
            for i in range(self.seen.size()):
                number = (<Register>self.states.parameters[i]).current
                if number >= self.seen[i].size():
                    self.seen[i].resize(number + 1, MISSING)
                if self.seen[i][number] == MISSING:
                    self.seen[i][number] = self.numbers[i].size()
                    self.numbers[i].push_back(number)
                    novel = True
                self.columns[i].push_back(self.seen[i][number])
            if novel:
                self.novel.push_back(state)
            self.rows.push_back(MISSING)
            self.search.meter.spent += 20 + 6 * self.seen.size()
        return 0

    cdef size_t broadest(self) noexcept:
        while self.oldest + 1 < self.rows.size() and self.rows[self.oldest] != MISSING:
            self.oldest += 1
        return self.oldest

    cdef size_t most_novel(self) noexcept:
        while self.next_novel < self.novel.size():
            self.next_novel += 1
            if self.rows[self.novel[self.next_novel - 1]] == MISSING:
                return self.novel[self.next_novel - 1]
        return 0

    cdef int dive(self) except -1:
        """One step of a random walk that prefers new ground, and now and then starts elsewhere."""
        self.visit(self.diver)
        cdef const uint64_t* row = &self.search.offsets[self.rows[self.diver]]
        cdef size_t start = row[0], count = row[1] - start, first = self.draw(), i
        if count == 0 or self.draw() % 512 == 0:
            if self.novel.empty() or self.draw() % 2:
                self.diver = self.draw() % self.states.count
            else:
                self.diver = self.novel[self.draw() % self.novel.size()]
            return 0
        for i in range(min(count, 8)):
            self.diver = target_of(self.search.steps[start + (first + i) % count])
            if self.rows[self.diver] == MISSING:
                break
        return 0

    cdef inline uint32_t draw(self) noexcept:
        self.draws += 1
        return mix(mix(0, self.draws), 0) >> 32

    cdef object whole(self):
        cdef vector[uint64_t] offsets
        cdef vector[Step] steps
        cdef size_t state, i
        cdef Step step
        cdef const uint64_t* row
        offsets.push_back(0)
        steps.reserve(self.search.steps.size())
        for state in range(self.states.count):
            row = &self.search.offsets[self.rows[state]]
            for i in range(row[0], row[1]):
                step = self.search.steps[i]
                steps.push_back(step_of(self.search.label_for(label_of(step)), target_of(step)))
            offsets.push_back(steps.size())
        vector[Step]().swap(self.search.steps)
        return from_rows(offsets, steps)


cdef object as_array(vector[uint32_t]& column):
    """Takes the column over."""
    result = array("I", PyBytes_FromStringAndSize(<char*>column.data(), 4 * column.size()))
    vector[uint32_t]().swap(column)
    return result
