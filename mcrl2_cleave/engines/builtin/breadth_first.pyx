# distutils: language = c++
# distutils: include_dirs = mcrl2_cleave/lts
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Goes through the states in the order of their numbers, on as many threads as pays.

Only commits number states and labels, so the result does not depend on the threads. Whatever
interrupts the sweep, no state is left half expanded.
"""

cimport cython
from libc.stdint cimport INT64_MAX

from mcrl2_cleave.data.meter cimport Meter, spend
from mcrl2_cleave.engines.builtin.caches cimport Cache
from mcrl2_cleave.engines.builtin.cells cimport TRUE, UNSURE
from mcrl2_cleave.engines.builtin.expansion cimport BATCH_COST, BATCH_STEPS, Expansion
from mcrl2_cleave.engines.builtin.python_lock cimport MISSING, PythonLock, ThreadState, call_python
from mcrl2_cleave.lts.search.frontier cimport Rows
from mcrl2_cleave.lts.machine cimport seconds
from mcrl2_cleave.lts.threads.mutex cimport Mutex
from mcrl2_cleave.lts.system cimport append_rows, blank, label_of, state_count, step_of, target_of

from mcrl2_cleave.errors import UnsupportedError

cdef size_t BATCHES_PER_THREAD = 8
# Threads come together this often, in seconds, to tidy the caches and to see whether they help.
cdef double SHIFT = 0.05
cdef double LONGEST_PAUSE = 1.0
# If Python takes more than this share of the time, a second thread only gets in its way.
cdef double MOST_BUSY = 0.7


@cython.final
cdef class BreadthFirstSearch(Frontier):
    def __cinit__(self, SearchContext context, list initial, size_t threads):
        self.context, self.threads = context, threads
        self.table = context.layout.new_table(initial)
        self.rows, self.deadlock, self.pause = blank(), MISSING, SHIFT
        self.equip([Expansion(context)])

    cdef int run(self, size_t most) except -1:
        cdef Meter meter = self.context.lock.meter
        cdef size_t known
        cdef bint warm = False  # whether the caches have been seen to answer most questions
        self.most = most
        while self.passed < self.table.count <= most:
            prepare(self)
            known = self.table.count
            if (
                warm
                and self.worth_threads()
                and meter.limit == INT64_MAX
                and seconds() >= self.alone_until
            ):
                run_shift(self)
            else:
                before = meter.spent
                self.step_alone(self.timer)
                warm = meter.spent - before < 3 * (<Expansion>self.ring[0]).cost + BATCH_COST
            settle(self, 60 * (self.table.count - known))
        return 0

    cdef int visit(self, size_t state) except -1:
        cdef Expansion batch
        cdef size_t known = self.table.count
        while not is_expanded(self, state):
            prepare(self)
            batch = self.batches[0]
            batch.first, batch.stop = state, state + 1
            batch.expand(self.table, self.timer)
            self.overflow = batch.overflow
            if not self.overflow and self.has_room(batch.count):
                keep_early(self, batch)
                settle(self, 2 * batch.cost + 180 * (self.table.count - known))
        return 0

    cdef int row(self, size_t state, Array[Step]& steps) except -1:
        cdef bint early = state >= self.passed
        cdef Lts rows = self.context.early if early else self.rows
        cdef size_t at, row = early_row(self.context, state) - 1 if early else state
        cdef Step step
        steps.clear()
        for at in range(rows.offsets[row], rows.offsets[row + 1]):
            step = rows.steps[at]
            steps.push_back(
                step_of(self.labels[label_of(step)] - 1, target_of(step)) if early else step
            )
        return 0

    cdef int commit(self, Rows batch, PulseTimer timer) except -1 nogil:
        cdef size_t rows = 0, event = 0, start = 0, expanded = 0, steps = 0, end
        (<Expansion>batch).thread.timer = <void*>timer
        while rows < batch.ends.size() and not self.halted:
            end = batch.ends[rows]
            if (<Expansion>batch).overflow and rows + 1 == batch.ends.size():
                self.overflow = self.halted = True
            elif self.has_room(end - start):
                if not early_row(self.context, self.passed + rows):
                    expanded, steps = expanded + 1, steps + end - start
                accept_row(self, <Expansion>batch, rows, &event, True)
                if self.table.count > self.most:
                    self.halted = True
                rows, start = rows + 1, end
        append_rows(self.rows, batch.ends.data(), rows, batch.steps.data())
        self.passed += rows
        count(self, expanded, steps)
        self.stride = 1 + min(
            BATCH_COST * batch.ends.size() // ((<Expansion>batch).cost + 1),
            BATCH_STEPS * batch.ends.size() // (batch.count + batch.ends.size()),
            2 * self.stride,
        )
        if self.context.lock.mutex is not None and seconds() > self.regroup_at:
            self.halted = True
        return 0


cdef int prepare(BreadthFirstSearch self) except -1:
    """See to what the last commit has asked for."""
    self.timer = self.context.lock.meter.timer
    tidy_caches(self.context.lock)
    if self.overflow:
        self.context.layout.widen(self.table, self.threads)
        self.overflow = False
        self.context.lock.meter.spent += self.table.count * (30 + self.context.layout.slots.size())
    return self.resume(self.timer)


cdef int tidy_caches(PythonLock lock) except -1:
    while lock.untidy:
        (<Cache>lock.untidy.pop()).tidy()
    return 0


cdef int settle(BreadthFirstSearch self, size_t cost) except -1:
    cdef PythonLock lock = self.context.lock
    lock.meter.spent += cost
    return lock.meter.check() if seconds() > lock.meter.deadline else spend(lock.meter, 0)


cdef int run_shift(BreadthFirstSearch self) except -1:
    cdef PythonLock lock = self.context.lock
    cdef double started = seconds()
    if len(self.batches) == 1:
        self.equip([Expansion(self.context) for _ in range(BATCHES_PER_THREAD * self.threads)])
    lock.mutex, lock.busy = Mutex(), 0
    self.regroup_at = min(started + SHIFT, lock.meter.deadline)
    try:
        self.work_together(self.timer)
    except (UnsupportedError, RecursionError):
        # One thread might have stopped before this state, or failed at an earlier one.
        self.threads = 1
    finally:
        lock.mutex = None
    if lock.busy > MOST_BUSY * (seconds() - started):
        self.alone_until = seconds() + self.pause
        self.pause = min(2 * self.pause, LONGEST_PAUSE)
    else:
        self.pause = SHIFT
    return 0


cdef int keep_early(BreadthFirstSearch self, Expansion batch) except -1:
    cdef size_t event = 0
    accept_row(self, batch, 0, &event, False)
    if batch.first >= self.context.early_rows.size():
        self.context.early_rows.resize(batch.first + 1)
    append_rows(self.context.early, batch.ends.data(), 1, batch.steps.data())
    self.context.early_rows[batch.first] = state_count(self.context.early)
    count(self, 1, batch.count)
    return 0


cdef inline void count(BreadthFirstSearch self, size_t expanded, size_t steps) noexcept nogil:
    self.expanded += expanded
    self.transitions += steps
    self.found = self.timer.states = self.table.count
    self.timer.transitions = self.transitions


cdef inline int accept_row(
    BreadthFirstSearch self, Expansion batch, size_t row, size_t* event, bint decode
) except -1 nogil:
    """Number the row's labels and targets. Doing so again after an interruption is harmless."""
    cdef size_t at, start = batch.ends[row - 1] if row else 0, end = batch.ends[row]
    cdef uint32_t code
    self.state = batch.first + row
    while event[0] < batch.events.size() and batch.events[event[0]].row == row:
        self.event = batch.events[event[0]]
        event[0] += 1
        if self.event.truth != TRUE:
            call_python(&batch.thread, complain, <void*>self)
        elif self.context.index.firings[self.event.summand] == MISSING:
            self.context.index.firings[self.event.summand] = <uint32_t>self.state
    for at in range(start, end):
        code = label_of(batch.steps[at])
        if code >= self.labels.size() or self.labels[code] == 0:
            self.code = code
            call_python(&batch.thread, name_label, <void*>self)
        if decode:
            batch.steps[at] = step_of(self.labels[code] - 1, target_of(batch.steps[at]))
    batch.number_targets(self.table, end)
    if start == end and self.deadlock == MISSING:
        self.deadlock = <uint32_t>self.state
    return 0


cdef int complain(void* argument, ThreadState* thread) except -1:
    cdef BreadthFirstSearch self = <BreadthFirstSearch>argument
    self.context.client.undefined(self.event.summand, self.state, self.event.truth == UNSURE)
    return 0


cdef int name_label(void* argument, ThreadState* thread) except -1:
    cdef BreadthFirstSearch self = <BreadthFirstSearch>argument
    if self.code >= self.labels.size():
        self.labels.resize(self.code + 1)
    self.labels[self.code] = self.context.client.label(self.code >> 1, self.code & 1 == 1) + 1
    return 0
