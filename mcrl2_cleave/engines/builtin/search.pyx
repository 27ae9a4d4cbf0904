# distutils: language = c++
# distutils: include_dirs = mcrl2_cleave/lts
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The search loops. Python runs only where a cache misses."""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport SIZE_MAX, int64_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from mcrl2_cleave.engines.builtin.cells cimport (
    FALSE, MISSING, TRUE, UNDEFINED_UNSOLVED, UNSURE, Cell, Level, Register, read
)
from mcrl2_cleave.data.meter cimport Meter, spend
from mcrl2_cleave.engines.builtin.states cimport Index, States
from mcrl2_cleave.data.values cimport mix
from mcrl2_cleave.lts.machine cimport lowest_bit
from mcrl2_cleave.lts.system cimport (
    Lts, Step, append_rows, blank, label_of, step_of, target_of, tidy
)

from array import array

cdef enum:
    BATCH = 16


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
    """Sweeps through the states in the order of their numbers, or roams ahead of the sweep.

    Whatever interrupts it, no state is left half expanded, and none is expanded twice.
    """

    cdef Meter meter
    cdef States states
    cdef Index index
    cdef object client
    cdef list programs  # two for each summand: with its indexed tests, and without
    cdef dict forms  # for each index: its programs and firings
    cdef Roamer roamer
    cdef Lts taken

    # The states in hand and their steps. A label's code is twice its number, plus one if undefined.
    cdef size_t source
    cdef size_t summand
    cdef bint overflow
    cdef vector[uint32_t] codes
    cdef vector[uint64_t] successors
    cdef vector[uint64_t] hashes
    cdef vector[uint32_t] labels  # by code

    # The rows of the states that the sweep has passed, and of those expanded ahead of it.
    cdef vector[Step] steps
    cdef vector[uint64_t] offsets
    cdef vector[Step] early_steps
    cdef vector[uint64_t] early_offsets
    cdef vector[uint32_t] early_rows  # for each state that roaming has seen: its row, or MISSING

    cdef readonly size_t expanded
    cdef readonly size_t transitions
    cdef readonly object deadlock
    cdef uint32_t[::1] firings  # for each summand: the first state in which it fired

    def __init__(self, Meter meter not None, States states not None, Index index not None, client):
        self.meter = meter
        self.states = states
        self.client = client
        self.forms = {}
        self.switch(index)
        self.roamer = Roamer(len(states.parameters))
        self.offsets.push_back(0)
        self.early_offsets.push_back(0)

    @property
    def found(self):
        return self.states.count

    @property
    def witnesses(self):
        return [state for _, firings in self.forms.values() for state in firings if state != MISSING]

    def switch(self, Index index not None):
        summands = 64 * index.everything.size()
        if index not in self.forms:
            self.forms[index] = [None] * (2 * summands), array("I", [MISSING]) * summands
        self.index = index
        self.programs, self.firings = self.forms[index]

    def sweep(self, size_t most):
        cdef size_t first, end, at
        while self.expanded < self.states.count <= most:
            first = end = self.offsets.size() - 1
            if self.is_early(first):
                at = self.early_rows[first]
                self.steps.insert(
                    self.steps.end(),
                    self.early_steps.begin() + self.early_offsets[at],
                    self.early_steps.begin() + self.early_offsets[at + 1],
                )
                self.offsets.push_back(self.steps.size())
                continue
            while end < min(first + BATCH, self.states.count) and not self.is_early(end):
                end += 1
            spend(self.meter, self.expand(first, end, self.offsets, self.steps))

    def roam(self, size_t most):
        cdef int turn
        while self.expanded < self.states.count <= most:
            for turn in range(4):
                self.visit(self.roamer.choose(self, turn))

    cpdef visit(self, size_t state):
        if state >= self.states.count:
            raise IndexError(state)
        if not self.is_expanded(state):
            cost = self.expand(state, state + 1, self.early_offsets, self.early_steps)
            self.early_rows.resize(self.states.count, MISSING)
            self.early_rows[state] = self.early_offsets.size() - 2
            spend(self.meter, 3 * cost)

    def take(self):
        cdef size_t state, count
        cdef const Step* row
        if self.expanded < self.states.count:
            raise ValueError("the search is not complete")
        if self.taken is None:
            for state in range(self.offsets.size() - 1, self.states.count):
                row = self.row(state, &count)
                self.steps.insert(self.steps.end(), row, row + count)
                self.offsets.push_back(self.steps.size())
            vector[Step]().swap(self.early_steps)
            vector[uint32_t]().swap(self.states.table)
            lts = blank()
            append_rows(lts, <size_t*>&self.offsets[1], self.states.count, self.steps.data())
            tidy(lts, 1)
            self.taken = lts
        return self.taken

    def steps_of(self, size_t state):
        cdef size_t count, i
        if state >= self.states.count or not self.is_expanded(state):
            return None
        cdef const Step* row = self.row(state, &count)
        return [(label_of(row[i]), target_of(row[i])) for i in range(count)]

    def numbers_of(self, size_t state):
        if state >= self.states.count:
            raise IndexError(state)
        self.states.load(state)
        return [(<Register>register).current for register in self.states.parameters]

    def column(self, Py_ssize_t parameter, size_t count, size_t stride):
        cdef Register register = self.states.parameters[parameter]
        cdef vector[uint32_t] seen, numbers, column
        cdef size_t state, number
        seen.resize(len(register.values), MISSING)
        for state in range(0, min(count, self.states.count), max(1, stride)):
            number = self.states.words[state * self.states.width + register.word] >> register.shift
            number &= register.mask
            if seen[number] == MISSING:
                seen[number] = numbers.size()
                numbers.push_back(number)
            column.push_back(seen[number])
        packed = PyBytes_FromStringAndSize(<char*>column.data(), 4 * column.size())
        return numbers, array("I", packed)

    def path(self, uint32_t goal, bint is_label):
        cdef vector[Step] arrivals  # for each state: the label and the source that first led to it
        cdef vector[uint32_t] queue
        cdef size_t at = 0, count, i
        cdef uint32_t state, target
        cdef const Step* row
        arrivals.resize(self.states.count, step_of(0, MISSING))
        arrivals[0] = 0
        queue.push_back(0)
        while at < queue.size():
            state = queue[at]
            at += 1
            if not is_label and state == goal:
                return backtrack(arrivals, state)
            if self.is_expanded(state):
                row = self.row(state, &count)
                for i in range(count):
                    target = target_of(row[i])
                    if is_label and label_of(row[i]) == goal:
                        return [*backtrack(arrivals, state), (goal, target)]
                    if target_of(arrivals[target]) == MISSING:
                        arrivals[target] = step_of(label_of(row[i]), state)
                        queue.push_back(target)
        return None

    cdef inline bint is_early(self, size_t state) noexcept:
        return state < self.early_rows.size() and self.early_rows[state] != MISSING

    cdef inline bint is_expanded(self, size_t state) noexcept:
        return self.taken is not None or state + 1 < self.offsets.size() or self.is_early(state)

    cdef const Step* row(self, size_t state, size_t* count) noexcept:
        cdef const uint64_t* bounds
        cdef const Step* steps
        if state + 1 < self.offsets.size():
            bounds, steps = &self.offsets[state], self.steps.data()
        else:
            bounds, steps = &self.early_offsets[self.early_rows[state]], self.early_steps.data()
        count[0] = bounds[1] - bounds[0]
        return steps + bounds[0]

    cdef int64_t expand(
        self, size_t first, size_t end, vector[uint64_t]& offsets, vector[Step]& steps
    ) except -1:
        """Append a row for each of these states, or nothing. Returns the work yet to be charged."""
        cdef States states = self.states
        cdef size_t width, i, count, known = states.count
        cdef size_t ends[BATCH]
        while not self.gather_all(first, end, ends):
            spend(self.meter, states.count * (30 + 2 * len(states.parameters)))
            states.widen()
        width, count = states.width, self.codes.size()
        for i in range(count):
            self.codes[i] = self.label_for(self.codes[i])
        # Three passes, so that the cache misses of different successors overlap.
        self.hashes.resize(count)
        for i in range(count):
            self.hashes[i] = states.locate(&self.successors[i * width])
        for i in range(count):
            states.fetch_candidate(self.hashes[i])
        for i in range(end - first):
            offsets.push_back(steps.size() + ends[i])
            if self.deadlock is None and ends[i] == (ends[i - 1] if i else 0):
                self.deadlock = first + i
        for i in range(count):
            steps.push_back(
                step_of(self.codes[i], states.add(&self.successors[i * width], self.hashes[i]))
            )
        self.expanded += end - first
        self.transitions += count
        self.meter.heart.states = states.count
        self.meter.heart.transitions = self.transitions
        return 60 * (states.count - known)

    cdef bint gather_all(self, size_t first, size_t end, size_t* ends) except -1:
        """Returns false if some successor does not fit the layout of states."""
        cdef size_t state
        self.overflow = False
        self.codes.clear()
        self.successors.clear()
        for state in range(first, end):
            self.source = state
            self.states.load(state)
            self.gather()
            ends[state - first] = self.codes.size()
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
        if self.firings[self.summand] == MISSING:
            self.firings[self.summand] = self.source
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
        if self.client.marks_undefined(self.summand, self.source, truth == UNSURE):
            self.begin_step(2 * (read(program.label) if solved else program.bare_label) + 1)
        return 0


cdef list backtrack(vector[Step]& arrivals, uint32_t state):
    steps = []
    while state:
        steps.append((label_of(arrivals[state]), state))
        state = target_of(arrivals[state])
    return steps[::-1]


@cython.final
cdef class Roamer:
    """Picks states in turn for three reasons: breadth, a value not seen before, and depth."""

    cdef vector[vector[char]] seen  # for each parameter and value number
    cdef size_t recorded
    cdef size_t oldest
    cdef vector[uint32_t] novel
    cdef size_t next_novel
    cdef size_t diver
    cdef uint64_t draws

    def __cinit__(self, size_t parameters):
        self.seen.resize(parameters)

    cdef size_t choose(self, Search search, int turn) except? 0:
        self.record(search)
        if turn == 0:
            while self.oldest + 1 < search.states.count and search.is_expanded(self.oldest):
                self.oldest += 1
            return self.oldest
        while turn == 1 and self.next_novel < self.novel.size():
            self.next_novel += 1
            if not search.is_expanded(self.novel[self.next_novel - 1]):
                return self.novel[self.next_novel - 1]
        if turn > 1 and search.is_expanded(self.diver):
            self.dive(search)
        return self.diver

    cdef int record(self, Search search) except -1:
        cdef size_t i, number
        cdef bint novel
        while self.recorded < search.states.count:
            search.states.load(self.recorded)
            novel = False
            for i in range(self.seen.size()):
                number = (<Register>search.states.parameters[i]).current
                if number >= self.seen[i].size():
                    self.seen[i].resize(number + 1)
                novel |= not self.seen[i][number]
                self.seen[i][number] = True
            if novel:
                self.novel.push_back(self.recorded)
            self.recorded += 1
            search.meter.spent += 20 + 3 * self.seen.size()
        return 0

    cdef void dive(self, Search search) noexcept:
        """One step of a random walk that prefers new ground, and now and then starts elsewhere."""
        cdef size_t count, first = self.draw(), i
        cdef const Step* row = search.row(self.diver, &count)
        if count == 0 or self.draw() % 512 == 0:
            if self.novel.empty() or self.draw() % 2:
                self.diver = self.draw() % search.states.count
            else:
                self.diver = self.novel[self.draw() % self.novel.size()]
            return
        for i in range(min(count, 8)):
            self.diver = target_of(row[(first + i) % count])
            if not search.is_expanded(self.diver):
                break

    cdef inline uint32_t draw(self) noexcept:
        self.draws += 1
        return mix(mix(0, self.draws), 0) >> 32
