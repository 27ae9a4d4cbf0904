# distutils: language = c++
# distutils: include_dirs = mcrl2_cleave/lts
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""A search through the states of a process, and what can be asked of it on the way."""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport SIZE_MAX, uint32_t, uint64_t
from libcpp.vector cimport vector

from mcrl2_cleave.data.meter cimport Meter
from mcrl2_cleave.engines.builtin.expansion cimport SearchContext
from mcrl2_cleave.engines.builtin.python_lock cimport MISSING, PythonLock
from mcrl2_cleave.engines.builtin.states cimport Field, StateLayout, number_in, state_at
from mcrl2_cleave.engines.builtin.summands cimport SummandIndex
from mcrl2_cleave.engines.builtin.breadth_first cimport BreadthFirstSearch, is_expanded
from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.hashing cimport mixed
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer, spend
from mcrl2_cleave.lts.system cimport (
    Lts, Step, append_rows, blank, label_of, sort_distinct, step_of, target_of, tidy
)

from array import array


@cython.final
cdef class Search:
    cdef BreadthFirstSearch breadth_first
    cdef StateLayout layout
    cdef DiverseOrder diverse_order
    cdef list indices
    cdef bint taken

    def __cinit__(
        self, Meter meter not None, initial, SummandIndex index not None, client, tolerant, threads
    ):
        cdef SearchContext context = SearchContext()
        numbers = [register.number(value) for register, value in initial]
        self.layout = context.layout = StateLayout(tuple([register for register, _ in initial]))
        context.lock, context.index, context.client = PythonLock(meter), index, client
        context.tolerant, context.early = tolerant, blank()
        self.breadth_first = BreadthFirstSearch(context, numbers, threads)
        self.diverse_order = DiverseOrder(self.breadth_first)
        self.indices = [index]

    @property
    def found(self):
        return self.breadth_first.table.count

    @property
    def expanded(self):
        return self.breadth_first.expanded

    @property
    def transitions(self):
        return self.breadth_first.transitions

    @property
    def deadlock(self):
        return None if self.breadth_first.deadlock == MISSING else self.breadth_first.deadlock

    @property
    def witnesses(self):
        firings = [(<SummandIndex>index).firings for index in self.indices]
        return [state for states in firings for state in states if state != MISSING]

    def switch(self, SummandIndex index not None):
        if index not in self.indices:
            self.indices.append(index)
        self.breadth_first.context.index = index

    def sweep(self, size_t most):
        self.breadth_first.run(most)

    def diversify(self, size_t most):
        cdef int turn
        while self.breadth_first.expanded < self.breadth_first.table.count <= most:
            for turn in range(4):
                self.breadth_first.visit(self.diverse_order.choose(turn))

    def visit(self, size_t state):
        self.check(state)
        self.breadth_first.visit(state)

    def take(self):
        if self.breadth_first.expanded < self.breadth_first.table.count:
            raise ValueError("the search is not complete")
        if not self.taken:
            self.breadth_first.run(SIZE_MAX)
            self.breadth_first.context.early = blank()
            self.breadth_first.table.slots.release()
            self.breadth_first.equip([])
            tidy(self.breadth_first.rows, self.breadth_first.threads)
            self.taken = True
        return self.breadth_first.rows

    def explored(self, uint32_t unexpanded):
        cdef Lts copy = blank()
        cdef PulseTimer timer = PulseTimer()
        cdef Array[Step] row
        cdef size_t state, count
        for state in range(self.breadth_first.table.count):
            if is_expanded(self.breadth_first, state):
                self.breadth_first.row(state, row)
            else:
                row.clear()
                row.push_back(step_of(unexpanded, <uint32_t>state))
            count = sort_distinct(row.data(), row.size())
            append_rows(copy, &count, 1, row.data())
            spend(timer, 4 + count)
        return copy

    def steps_of(self, size_t state):
        cdef Array[Step] row
        if state >= self.breadth_first.table.count or not is_expanded(self.breadth_first, state):
            return None
        self.breadth_first.row(state, row)
        return [(label_of(step), target_of(step)) for step in row]

    def numbers_of(self, size_t state):
        self.check(state)
        cdef const uint64_t* packed = state_at(self.breadth_first.table, state)
        return [number_in(packed, self.layout.fields[slot]) for slot in self.layout.slots]

    def column(self, Py_ssize_t parameter, size_t count, size_t stride):
        cdef vector[uint32_t] seen, numbers, column
        cdef size_t state, number
        if not 0 <= parameter < len(self.layout.parameters):
            raise IndexError(parameter)
        cdef Field field = self.layout.fields[self.layout.slots[parameter]]
        seen.resize(len(self.layout.parameters[parameter].values), MISSING)
        for state in range(0, min(count, self.breadth_first.table.count), max(1, stride)):
            number = number_in(state_at(self.breadth_first.table, state), field)
            if seen[number] == MISSING:
                seen[number] = numbers.size()
                numbers.push_back(number)
            column.push_back(seen[number])
        packed = PyBytes_FromStringAndSize(<char*>column.data(), 4 * column.size())
        return numbers, array("I", packed)

    def path(self, uint32_t goal, bint is_label):
        cdef vector[Step] arrivals  # for each state: the label and the source that first led to it
        cdef vector[uint32_t] queue
        cdef Array[Step] row
        cdef size_t at = 0
        cdef uint32_t state
        cdef Step step
        arrivals.resize(self.breadth_first.table.count, step_of(0, MISSING))
        arrivals[0] = 0
        queue.push_back(0)
        while at < queue.size():
            state = queue[at]
            at += 1
            if not is_label and state == goal:
                return backtrack(arrivals, state)
            if is_expanded(self.breadth_first, state):
                self.breadth_first.row(state, row)
                for step in row:
                    if is_label and label_of(step) == goal:
                        return [*backtrack(arrivals, state), (goal, target_of(step))]
                    if target_of(arrivals[target_of(step)]) == MISSING:
                        arrivals[target_of(step)] = step_of(label_of(step), state)
                        queue.push_back(target_of(step))
        return None

    cdef int check(self, size_t state) except -1:
        if state >= self.breadth_first.table.count:
            raise IndexError(state)
        return 0


cdef list backtrack(vector[Step]& arrivals, uint32_t state):
    steps = []
    while state:
        steps.append((label_of(arrivals[state]), state))
        state = target_of(arrivals[state])
    return steps[::-1]


@cython.final
cdef class DiverseOrder:
    """Picks states in turn for three reasons: breadth, a value not seen before, and depth."""

    cdef BreadthFirstSearch sweep
    cdef vector[vector[char]] seen  # for each parameter and value number
    cdef size_t recorded
    cdef size_t oldest
    cdef vector[uint32_t] novel
    cdef size_t next_novel
    cdef size_t diver
    cdef Array[Step] row
    cdef uint64_t draws

    def __cinit__(self, BreadthFirstSearch sweep):
        self.sweep = sweep
        self.seen.resize(sweep.context.layout.slots.size())

    cdef size_t choose(self, int turn) except? 0:
        self.record()
        if turn == 0:
            while self.oldest + 1 < self.recorded and is_expanded(self.sweep, self.oldest):
                self.oldest += 1
            return self.oldest
        while turn == 1 and self.next_novel < self.novel.size():
            self.next_novel += 1
            if not is_expanded(self.sweep, self.novel[self.next_novel - 1]):
                return self.novel[self.next_novel - 1]
        if turn > 1 and is_expanded(self.sweep, self.diver):
            self.dive()
        return self.diver

    cdef int record(self) except -1:
        cdef StateLayout layout = self.sweep.context.layout
        cdef const uint64_t* packed
        cdef size_t i, number
        cdef bint novel
        while self.recorded < self.sweep.table.count:
            packed, novel = state_at(self.sweep.table, self.recorded), False
            for i in range(self.seen.size()):
                number = number_in(packed, layout.fields[layout.slots[i]])
                if number >= self.seen[i].size():
                    self.seen[i].resize(number + 1)
                novel |= not self.seen[i][number]
                self.seen[i][number] = True
            if novel:
                self.novel.push_back(self.recorded)
            self.recorded += 1
            self.sweep.context.lock.meter.spent += 20 + 3 * self.seen.size()
        return 0

    cdef int dive(self) except -1:
        """One step of a random walk that prefers new ground, and now and then starts elsewhere."""
        cdef size_t i, first = self.draw()
        self.sweep.row(self.diver, self.row)
        if self.row.empty() or self.draw() % 512 == 0:
            if self.novel.empty() or self.draw() % 2:
                self.diver = self.draw() % self.recorded
            else:
                self.diver = self.novel[self.draw() % self.novel.size()]
            return 0
        for i in range(min(self.row.size(), 8)):
            self.diver = target_of(self.row[(first + i) % self.row.size()])
            if not is_expanded(self.sweep, self.diver):
                break
        return 0

    cdef inline uint32_t draw(self) noexcept:
        self.draws += 1
        return mixed(self.draws) >> 32
