# distutils: language = c++
# distutils: include_dirs = mcrl2_cleave/lts
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Computes the steps of a run of states. Python runs only where a cache misses."""

cimport cython
from libcpp.atomic cimport atomic, memory_order_acquire, memory_order_release

from mcrl2_cleave.engines.builtin.cells cimport (
    FALSE, TRUE, UNDEFINED_UNSOLVED, UNSURE, Cell, read
)
from mcrl2_cleave.engines.builtin.python_lock cimport MISSING, owe, call_python
from mcrl2_cleave.engines.builtin.levels cimport Choices, Level, load
from mcrl2_cleave.engines.builtin.states cimport Field, number_in, state_at
from mcrl2_cleave.engines.builtin.summands cimport CompiledSummand, Update
from mcrl2_cleave.lts.hashing cimport hash_words
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer
from mcrl2_cleave.lts.machine cimport lowest_bit
from mcrl2_cleave.lts.search.state_table cimport StateTable
from mcrl2_cleave.lts.system cimport Step, label_of, step_of, target_of

ctypedef void* Pointer
ctypedef atomic[Pointer] SharedPointer

cdef enum:
    PADDING = 32  # keeps two threads' scratch space out of one cache line


@cython.final
cdef class SearchContext:
    pass


@cython.final
cdef class Expansion(Rows):
    def __cinit__(self, SearchContext context):
        self.context = context
        self.thread.lock = <void*>context.lock
        provide_slots(self, context.layout.fields.size())

    cdef int expand(self, StateTable table, PulseTimer timer) except -1 nogil:
        cdef size_t state, at, width = table.index.width
        cdef int64_t started = self.context.lock.meter.spent
        self.thread.timer = <void*>timer
        self.count = self.cost = self.overflow = self.troubled = 0
        self.ends.clear()
        self.events.clear()
        self.enabled.resize(2 * self.context.index.everything.size() + PADDING)
        self.targets.resize(self.steps.size() * width)
        for state in range(self.first, self.stop):
            if early_row(self.context, state):
                copy_early_row(self, table, early_row(self.context, state) - 1)
            else:
                self.source = state_at(table, state)
                add_row(self)
            self.ends.push_back(self.count)
            if self.overflow or self.count > 16 * BATCH_STEPS:
                break
            # An interruption loses the batch, so it should not take long. But cutting it short
            # would waste what other threads are doing.
            if self.context.lock.mutex is None and (
                self.troubled or self.context.lock.meter.spent - started > 4 * BATCH_COST
            ):
                break
        for at in range(self.count):
            self.codes[at] = hash_words(0, self.targets.data() + at * width, width)
        self.look_up(table)
        return 0


cdef inline int provide_slots(Expansion self, size_t slots) except -1 nogil:
    if slots + PADDING > self.current.size():
        self.current.resize(slots + PADDING)
        self.thread.current = self.current.data()
    return 0


cdef int copy_early_row(Expansion self, StateTable table, size_t row) except -1 nogil:
    cdef size_t at
    cdef Step step
    for at in range(self.context.early.offsets[row], self.context.early.offsets[row + 1]):
        step = self.context.early.steps[at]
        self.source = state_at(table, target_of(step))
        begin_step(self, label_of(step))
    return 0


cdef int add_row(Expansion self) except -1 nogil:
    cdef const Field* fields = self.context.layout.fields.data()
    cdef const uint64_t* source = self.source
    cdef uint32_t* current = self.thread.current
    cdef size_t word, start = self.count
    cdef int64_t cost = 20 + self.context.layout.slots.size() + self.context.index.cost
    cdef uint64_t bits
    cdef uint32_t slot
    for slot in self.context.layout.slots:
        current[slot] = number_in(source, fields[slot])
    cdef bint decided = self.context.index.select(current, self.enabled.data())
    for word in range(self.context.index.everything.size()):
        bits = self.enabled[word]
        while bits:
            self.summand = 64 * word + lowest_bit(bits)
            bits &= bits - 1
            try_summand(self, <CompiledSummand>program_at(self, 2 * self.summand + decided))
            cost += 15
    cost += 40 * (self.count - start)
    self.cost += cost
    return owe(&self.thread, cost)


cdef inline void* program_at(Expansion self, size_t at) except NULL nogil:
    cdef SharedPointer* place = <SharedPointer*>&self.context.index.programs[at]
    if not place.load(memory_order_acquire):
        self.wanted = at
        call_python(&self.thread, compile_summand, <void*>self)
    return place.load(memory_order_acquire)


cdef int compile_summand(void* argument, ThreadState* thread) except -1:
    cdef Expansion self = <Expansion>argument
    cdef SummandIndex index = self.context.index
    if not index.programs[self.wanted]:
        program = <CompiledSummand?>self.context.client.program(
            self.wanted // 2, self.wanted % 2 == 1
        )
        index.kept.append(program)
        (<SharedPointer*>&index.programs[self.wanted]).store(<void*>program, memory_order_release)
    return 0


cdef inline int try_summand(Expansion self, CompiledSummand program) except -1 nogil:
    cdef uint32_t found, slot, truth = TRUE
    cdef void* cell
    for cell in program.conjuncts:
        found = read(cell, &self.thread)
        if found == FALSE:
            if (<Cell>cell).width == 1:
                slot = (<Cell>cell).slot
                self.context.index.learn(self.summand, slot, self.thread.current[slot])
            elif (<Cell>cell).constant == FALSE:
                self.context.index.learn(self.summand, MISSING, 0)
            return 0
        truth = max(truth, found)
    if program.levels.empty() and truth == TRUE:
        return emit(self, program)
    provide_slots(self, program.slots)
    return descend(self, program, 0, truth)


cdef int descend(
    Expansion self, CompiledSummand program, size_t depth, uint32_t truth
) except -1 nogil:
    if depth == program.levels.size():
        return emit(self, program) if truth == TRUE else emit_undefined(self, program, truth)
    cdef void* level = program.levels[depth]
    cdef uint32_t rows = program.rows if depth == 0 else MISSING
    cdef const Choices* choices = (<Level>level).choose(&self.thread, rows)
    cdef const uint32_t* choice = <const uint32_t*>(choices + 1)
    for _ in range(choices.count):
        if choice[0] >= rows:
            break
        self.cost += 10
        owe(&self.thread, 10)
        if choice[1] != UNDEFINED_UNSOLVED:
            load(<Level>level, choice + 2, &self.thread)
            descend(self, program, depth + 1, max(truth, choice[1]))
        else:
            emit_undefined(self, program, UNSURE if truth == UNSURE else UNDEFINED_UNSOLVED)
        choice += 2 + (<Level>level).variable_slots.size()
    return 0


cdef inline uint64_t* begin_step(Expansion self, uint32_t code) except NULL nogil:
    cdef size_t word, width = self.context.layout.width
    if self.count == self.steps.size():
        self.enlarge(width)
    cdef uint64_t* packed = self.targets.data() + self.count * width
    for word in range(width):
        packed[word] = self.source[word]
    self.steps[self.count] = step_of(code, 0)
    self.count += 1
    return packed


cdef inline int emit(Expansion self, CompiledSummand program) except -1 nogil:
    cdef uint64_t* packed = begin_step(self, 2 * read(program.label, &self.thread))
    cdef const Field* fields = self.context.layout.fields.data()
    cdef uint64_t number, beyond = 0
    cdef Update update
    cdef Field field
    if self.context.index.firings[self.summand] == MISSING:
        self.events.push_back(DeferredEvent(self.ends.size(), self.summand, TRUE))
    for update in program.updates:
        number, field = read(update.cell, &self.thread), fields[update.slot]
        beyond |= number & ~field.mask
        packed[field.word] &= ~(field.mask << field.shift)
        packed[field.word] |= number << field.shift
    self.overflow |= beyond != 0
    self.thread.owed += 3 * program.updates.size()
    return 0


cdef int emit_undefined(Expansion self, CompiledSummand program, uint32_t truth) except -1 nogil:
    cdef bint solved = truth != UNDEFINED_UNSOLVED
    cdef uint32_t label
    if self.context.tolerant and truth != UNSURE:
        label = read(program.label, &self.thread) if solved else program.bare_label
        begin_step(self, 2 * label + 1)
    elif not self.troubled:
        self.troubled = True
        self.events.push_back(DeferredEvent(self.ends.size(), self.summand, truth))
    return 0
