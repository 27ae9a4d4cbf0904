# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The reachable product of a network, breadth first."""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport UINT32_MAX, UINT64_MAX, uint32_t, uint64_t
from libcpp.unordered_set cimport unordered_set
from libcpp.vector cimport vector

from mcrl2_cleave.lts.composition.batch cimport BATCH_TRANSITIONS, Batch, EscapeStep
from mcrl2_cleave.lts.search.frontier cimport Frontier, Rows
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer
from mcrl2_cleave.lts.search.state_table cimport StateTable
from mcrl2_cleave.lts.system cimport (
    Lts, Step, Transition, append_rows, blank, label_of, state_count, target_of, tidy
)
from mcrl2_cleave.lts.composition.vector_trie cimport VectorTrie

from mcrl2_cleave.lts.pulse import no_pulse

cdef enum:
    BATCHES_PER_THREAD = 4


@cython.final
cdef class Product(Frontier):
    cdef Lts log  # the rows from state `drained` on; None if transitions are only counted
    cdef uint64_t drained
    cdef unordered_set[uint32_t] escapes
    cdef uint64_t counted  # transitions
    cdef uint64_t max_states
    cdef uint64_t max_transitions
    cdef bint just_escaped
    cdef bint busy

    def __cinit__(self, components, vectors, *, escapes=(), keep=True, threads=1):
        if threads < 1:
            raise ValueError("a product needs at least one thread")
        try:
            trie = VectorTrie(tuple(components), vectors, escapes)
        except OverflowError:
            raise ValueError("a vector holds a number that is negative or too large") from None
        self.table = StateTable((<VectorTrie>trie).width)
        self.log = blank() if keep else None
        self.threads = threads
        batches = 1 if threads == 1 else BATCHES_PER_THREAD * threads
        self.equip([Batch(trie) for _ in range(batches)])

    @property
    def states(self):
        return self.found

    @property
    def expanded(self):
        return self.passed

    @property
    def transitions(self):
        return self.counted

    @property
    def escaped(self):
        self.check_idle()
        return {label for label in self.escapes}

    def run(self, max_states=None, max_transitions=None, pulse=no_pulse):
        self.check_idle()
        self.max_states = bound(max_states)
        self.max_transitions = bound(max_transitions)
        self.just_escaped = False
        cdef PulseTimer timer = PulseTimer(lambda *_: pulse(self.found, self.counted))
        self.busy = True
        try:
            with nogil:
                self.search(timer)
        finally:
            self.busy = False
        return self.passed == self.found and not self.just_escaped

    def drain(self):
        self.check_kept()
        data = triples_of(self.log, self.drained)
        self.log, self.drained = blank(), self.passed
        return data

    def take(self):
        self.check_kept()
        if self.passed < self.found:
            raise ValueError("the product is not complete")
        if self.drained:
            raise ValueError("part of the product has been drained")
        cdef Lts log = self.log
        self.table = self.log = None
        self.equip([])
        tidy(log, self.threads)
        return log

    cdef int check_idle(self) except -1:
        if self.busy:
            raise RuntimeError("the product is running")
        return 0

    cdef int check_kept(self) except -1:
        self.check_idle()
        if self.log is None:
            raise ValueError("the product's transitions were not kept, or have been taken")
        return 0

    cdef int search(self, PulseTimer timer) except -1 nogil:
        while not self.must_stop():
            self.resume(timer)
            if self.worth_threads():
                self.work_together(timer)
            else:
                self.step_alone(timer)
        return 0

    cdef bint must_stop(self) noexcept nogil:
        return (
            self.passed == self.found
            or self.found > self.max_states
            or self.counted > self.max_transitions
            or self.just_escaped
        )

    cdef int commit(self, Rows batch, PulseTimer timer) except -1 nogil:
        cdef size_t rows = 0, escape = 0, start = 0, end
        cdef const vector[EscapeStep]* escapes = &(<Batch>batch).escapes
        if self.log is not None:
            self.reserve_log(batch)
        while rows < batch.ends.size() and not self.halted:
            end = batch.ends[rows]
            if not self.has_room(end - start):
                break
            batch.number_targets(self.table, end)
            while escape < escapes.size() and escapes[0][escape].row == rows:
                self.just_escaped |= self.escapes.insert(escapes[0][escape].label).second
                escape += 1
            self.found = self.table.count
            self.counted += end - start
            self.passed += 1
            if self.must_stop():
                self.halted = True
            rows, start = rows + 1, end
        if self.log is not None:
            append_rows(self.log, batch.ends.data(), rows, batch.steps.data())
        self.stride = BATCH_TRANSITIONS // (batch.count // batch.ends.size() + 1) + 1
        return 0

    cdef int reserve_log(self, Rows batch) except -1 nogil:
        """After this, appending the batch cannot fail."""
        cdef size_t at, steps = self.log.steps.size() + batch.count
        cdef uint64_t bits = min(self.found + batch.missing_count, <uint64_t>UINT32_MAX)
        for at in range(batch.count):
            bits |= batch.steps[at]
        self.log.steps.admit(bits)
        self.log.steps.reserve(steps)
        self.log.offsets.admit(steps | UINT32_MAX)
        self.log.offsets.reserve(self.log.offsets.size() + batch.ends.size())
        return 0


cdef bytes triples_of(Lts rows, uint64_t first):
    cdef bytes data = PyBytes_FromStringAndSize(NULL, rows.steps.size() * sizeof(Transition))
    cdef Transition* out = <Transition*>PyBytes_AS_STRING(data)
    cdef size_t row, at
    cdef Step step
    with nogil:
        for row in range(state_count(rows)):
            for at in range(rows.offsets[row], rows.offsets[row + 1]):
                step = rows.steps[at]
                out[at] = Transition(first + row, label_of(step), target_of(step))
    return data


cdef uint64_t bound(limit) except? 0:
    return UINT64_MAX if limit is None or limit > UINT64_MAX else max(limit, 0)
