# distutils: language = c++
# distutils: include_dirs = mcrl2_cleave/lts
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""One shard of the search through the states of a process.

Each shard numbers values and labels as it meets them, and its caches hold those *own* numbers.
States are stored and sent in the *agreed* numbers, which all shards share. A state is recoded from
a neighbour, so that costs only the parameters in which they differ.
"""

cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from mcrl2_cleave.data.meter cimport Meter
from mcrl2_cleave.engines.builtin.cells cimport TRUE, UNSURE
from mcrl2_cleave.engines.builtin.expansion cimport (
    BATCH_COST, BATCH_STEPS, DeferredEvent, Expansion, SearchContext
)
from mcrl2_cleave.engines.builtin.python_lock cimport MISSING, PythonLock
from mcrl2_cleave.engines.builtin.states cimport Field, StateLayout, number_in, state_at
from mcrl2_cleave.engines.builtin.summands cimport SummandIndex
from mcrl2_cleave.engines.builtin.breadth_first cimport tidy_caches
from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.hashing cimport mixed
from mcrl2_cleave.lts.machine cimport lowest_bit, seconds
from mcrl2_cleave.lts.shards.search cimport ShardSearch, send_step
from mcrl2_cleave.lts.shards.shard cimport Messenger
from mcrl2_cleave.lts.search.state_table cimport StateTable
from mcrl2_cleave.lts.system cimport blank, label_of

# A shard expands for at most so long for each step of a batch, since the others wait for it.
cdef double SECONDS_PER_STEP = 4e-7

cdef struct FieldMove:
    Field source
    Field target
    const uint32_t* numbers
    uint64_t weight


@cython.final
cdef class Recoding:
    """From one layout and numbering of the values to another."""

    cdef vector[vector[uint32_t]] numbers  # by parameter
    cdef vector[FieldMove] moves  # by parameter
    cdef vector[uint32_t] parameter_at  # by bit of a source state
    cdef size_t width  # of a source state

    cdef int lay_out(self, StateLayout source, StateLayout target) except -1:
        cdef size_t parameter, bit
        cdef FieldMove move
        self.width = source.width
        self.moves.clear()
        self.parameter_at.resize(64 * source.width)
        for parameter in range(self.numbers.size()):
            move.source = source.fields[source.slots[parameter]]
            move.target = target.fields[target.slots[parameter]]
            move.numbers, move.weight = self.numbers[parameter].data(), mixed(parameter + 1)
            self.moves.push_back(move)
            for bit in range(lowest_bit(move.source.mask + 1)):
                self.parameter_at[64 * move.source.word + move.source.shift + bit] = parameter
        return 0

    cdef inline uint64_t change(
        self, const uint64_t* old, const uint64_t* new, uint64_t* recoded
    ) noexcept nogil:
        """Turn the recoding of `old` into that of `new`.

        Returns the change in a weighted sum of its numbers: a hash that no new layout affects.
        """
        cdef const FieldMove* move
        cdef uint64_t differing, before, after, change = 0
        cdef size_t word
        for word in range(self.width):
            differing = old[word] ^ new[word]
            while differing:
                move = &self.moves[self.parameter_at[64 * word + lowest_bit(differing)]]
                differing &= ~(move.source.mask << move.source.shift)
                before = number_in(recoded, move.target)
                after = move.numbers[number_in(new, move.source)]
                recoded[move.target.word] ^= (before ^ after) << move.target.shift
                change += move.weight * (after - before)
        return change


@cython.final
cdef class ProcessSearch(ShardSearch):
    cdef SearchContext context
    cdef Expansion batch
    cdef size_t stride  # how many states a batch should have
    cdef StateLayout agreed
    cdef Recoding inward
    cdef Recoding outward
    cdef list initial  # own numbers; the agreed ones are all 0
    cdef Array[uint32_t] own_labels  # by code: the own number plus one, once it has one
    cdef vector[uint32_t] agreed_labels  # by own number
    # Between `expand` and `send`, in own numbers. Row 0 of `sources` is the initial state.
    cdef StateTable sources
    cdef Array[uint64_t] targets
    cdef Array[uint32_t] labels

    def __cinit__(
        self, Messenger messenger not None, Meter meter not None, initial, tuple agreed,
        SummandIndex index not None,
        client,
    ):
        cdef SearchContext context = SearchContext()
        self.initial = [register.number(value) for register, value in initial]
        context.layout = StateLayout(tuple([register for register, _ in initial]))
        context.lock, context.index = PythonLock(meter), index
        context.client, context.early = client, blank()
        self.context, self.batch, self.stride = context, Expansion(context), 1
        self.batch.for_shards = True
        self.agreed, self.inward, self.outward = StateLayout(agreed), Recoding(), Recoding()
        self.inward.numbers.resize(len(agreed))
        self.outward.numbers.resize(len(agreed))
        self.begin(messenger, self.agreed.width, True)

    @property
    def witnesses(self):
        return [state for state in self.context.index.firings if state != MISSING]

    def numbers_of(self, size_t state):
        if state >= self.table.count:
            raise IndexError(state)
        cdef const uint64_t* packed = state_at(self.table, state)
        return [number_in(packed, self.agreed.fields[slot]) for slot in self.agreed.slots]

    def equate_value(self, size_t parameter, uint32_t own, uint32_t agreed):
        set_number(self.outward.numbers.at(parameter), own, agreed)
        set_number(self.inward.numbers.at(parameter), agreed, own)

    def equate_label(self, uint32_t own, uint32_t agreed):
        self.messenger.check_label(agreed)
        set_number(self.agreed_labels, own, agreed)

    def expand(self):
        cdef double deadline = seconds() + SECONDS_PER_STEP * self.messenger.batch
        cdef size_t rows, waiting = min(self.table.count - self.expanded, self.messenger.batch // 2)
        if is_outgrown(self.context.layout):
            self.context.layout = StateLayout(self.context.layout.parameters)
        self.inward.lay_out(self.agreed, self.context.layout)
        self.sources = self.context.layout.new_table(self.initial)
        self.targets.clear()
        self.labels.clear()
        while self.ends.size() < waiting and self.labels.size() < self.messenger.batch:
            tidy_caches(self.context.lock)
            with nogil:
                self.batch.first = 1 + self.ends.size()
                self.batch.stop = 1 + min(self.ends.size() + self.stride, waiting)
                load_sources(self, self.batch.stop)
                self.batch.expand(self.sources, self.messenger.timer)
            # A value that does not fit spoils the last row. The next call has a wider layout.
            rows = self.batch.ends.size() - self.batch.overflow
            heed_events(self, rows)
            keep_rows(self, rows)
            if self.batch.overflow or seconds() > deadline:
                break

    def send(self):
        if is_outgrown(self.agreed):
            self.agreed.widen(self.table, 1)
        self.outward.lay_out(self.context.layout, self.agreed)
        with nogil:
            send_rows(self)


cdef int set_number(vector[uint32_t]& numbers, size_t place, uint32_t number) except -1:
    if place >= numbers.size():
        numbers.resize(place + 1, MISSING)
    numbers[place] = number
    return 0


cdef bint is_outgrown(StateLayout layout) except -1:
    cdef size_t parameter
    for parameter in range(layout.slots.size()):
        count = len(layout.parameters[parameter].values)
        if count > layout.fields[layout.slots[parameter]].mask + 1:
            return True
    return False


cdef int load_sources(ProcessSearch self, size_t count) except -1 nogil:
    """The table only serves as an array of states: nothing is looked up in it."""
    cdef size_t row, width = self.sources.index.width
    cdef uint64_t* own
    cdef const uint64_t* agreed
    cdef Array[uint64_t] initial
    initial.resize(self.agreed.width)
    self.sources.words.reserve(count * width)
    self.sources.index.words = self.sources.words.data()
    for row in range(self.sources.count, count):
        own = self.sources.index.words + row * width
        agreed = state_at(self.table, self.expanded + row - 1)
        memcpy(own, own - width, 8 * width)
        self.inward.change(agreed - self.agreed.width if row > 1 else initial.data(), agreed, own)
    self.sources.count = max(self.sources.count, count)
    return 0


cdef int heed_events(ProcessSearch self, size_t rows) except -1:
    cdef DeferredEvent event
    cdef size_t state
    for event in self.batch.events:
        state = self.expanded + self.ends.size() + event.row
        if event.row < rows and event.truth != TRUE:
            self.context.client.undefined(event.summand, state, event.truth == UNSURE)
        elif event.row < rows and self.context.index.firings[event.summand] == MISSING:
            self.context.index.firings[event.summand] = <uint32_t>state
    return 0


cdef int keep_rows(ProcessSearch self, size_t rows) except -1:
    cdef Expansion batch = self.batch
    cdef size_t at, count = batch.ends[rows - 1] if rows else 0
    cdef uint32_t code
    for at in range(rows):
        self.ends.push_back(self.labels.size() + batch.ends[at])
    for at in range(count):
        code = label_of(batch.steps[at])
        if code >= self.own_labels.size():
            self.own_labels.resize(code + 1)
        if self.own_labels[code] == 0:
            self.own_labels[code] = self.context.client.label(code >> 1, code & 1 == 1) + 1
        self.labels.push_back(self.own_labels[code] - 1)
    self.targets.append(batch.targets.data(), count * self.sources.index.width)
    self.stride = 1 + min(
        BATCH_COST * batch.ends.size() // (batch.cost + 1),
        BATCH_STEPS * batch.ends.size() // (batch.count + batch.ends.size()),
    )
    return 0


cdef int send_rows(ProcessSearch self) except -1 nogil:
    cdef size_t row, at, start = 0, width = self.sources.index.width
    cdef const uint64_t* own
    cdef uint64_t change, code = 0
    cdef Array[uint64_t] source, target
    source.resize(self.agreed.width)
    target.resize(self.agreed.width)
    for row in range(self.ends.size()):
        own = state_at(self.sources, row + 1)
        code += self.outward.change(own - width, own, source.data())
        for at in range(start, self.ends[row]):
            memcpy(target.data(), source.data(), 8 * source.size())
            change = self.outward.change(own, self.targets.data() + at * width, target.data())
            send_step(self, self.agreed_labels[self.labels[at]], target.data(), code + change)
        start = self.ends[row]
    return 0
