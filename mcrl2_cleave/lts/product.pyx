# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The reachable product of a network, breadth first.

Threads expand batches of states side by side, and commit them one at a time in the order of the
states. Only a commit numbers new states or decides to stop, and it does so row by row, so the
numbering and every stopping point are those of a plain sequential search.
"""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport UINT32_MAX, UINT64_MAX, uint32_t, uint64_t
from libcpp.unordered_set cimport unordered_set
from libcpp.vector cimport vector

from mcrl2_cleave.lts.batch cimport BATCH_TRANSITIONS, Batch
from mcrl2_cleave.lts.heartbeat cimport Heartbeat
from mcrl2_cleave.lts.machine cimport prefetch
from mcrl2_cleave.lts.mutex cimport Mutex
from mcrl2_cleave.lts.state_table cimport StateTable
from mcrl2_cleave.lts.system cimport (
    Lts, Step, Transition, append_rows, blank, label_of, state_count, target_of, tidy
)
from mcrl2_cleave.lts.vector_trie cimport VectorTrie

from functools import partial

from mcrl2_cleave.lts.pulse import no_pulse
from mcrl2_cleave.lts.team import run_together

cdef enum:
    AHEAD = 8  # how many insertions lie between a prefetch and its use
    BATCHES_PER_THREAD = 4  # how far the others can get ahead of a thread that is held up
    WORTH_THREADS = 4 * BATCH_TRANSITIONS  # transitions waiting, for which threads are started


@cython.final
cdef class Product:
    cdef StateTable table  # None once taken
    cdef Lts log  # the rows from state `drained` on; None if transitions are only counted
    cdef uint64_t drained
    cdef size_t threads
    cdef list batches
    # The same batches, for use without the GIL. Those from `oldest` up to `newest`, counted
    # round the ring, are claimed and not yet committed.
    cdef vector[void*] ring
    cdef size_t oldest
    cdef size_t newest
    cdef unordered_set[uint32_t] escapes
    cdef uint64_t found  # states
    cdef uint64_t counted  # transitions
    cdef uint64_t expanded  # the states below this are committed
    cdef uint64_t claimed  # those from `expanded` up to this are in some batch
    cdef uint64_t degree  # transitions per state, lately, rounded up
    cdef uint64_t max_states
    cdef uint64_t max_transitions
    cdef uint64_t room_wanted
    cdef bint just_escaped
    cdef bint halted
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
        self.batches = [Batch(trie) for _ in range(BATCHES_PER_THREAD * threads)]
        for batch in self.batches:
            self.ring.push_back(<void*>batch)
        self.found = self.degree = 1

    @property
    def states(self):
        return self.found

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
        self.busy = True
        try:
            self.search(Heartbeat(lambda *_: pulse(self.found, self.counted)))
        finally:
            self.busy = False
        return self.expanded == self.found and not self.just_escaped

    def drain(self):
        self.check_kept()
        data = triples_of(self.log, self.drained)
        self.log, self.drained = blank(), self.expanded
        return data

    def take(self):
        self.check_kept()
        if self.expanded < self.found:
            raise ValueError("the product is not complete")
        if self.drained:
            raise ValueError("part of the product has been drained")
        cdef Lts log = self.log
        self.table = self.log = None
        self.ring.clear()
        self.batches = []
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

    cdef int search(self, Heartbeat heart) except -1:
        while not self.must_stop():
            with nogil:
                self.table.make_room(self.room_wanted, heart)
            self.room_wanted = self.oldest = self.newest = 0
            self.claimed = self.expanded
            self.halted = False
            if self.worth_threads():
                run_together([partial(self._work, Mutex())] * self.threads, heart.poll)
            else:
                with nogil:
                    self.work_alone(<Batch>self.ring[0], heart)
        return 0

    cdef int work_alone(self, Batch batch, Heartbeat heart) except -1 nogil:
        while not self.halted and not self.worth_threads():
            self.claim(batch, self.found - self.claimed)
            batch.expand(self.table, heart)
            self.commit(batch)
        return 0

    def _work(self, Mutex mutex, pulse):
        """One thread's share. The mutex guards all that threads share, except table lookups."""
        cdef Heartbeat heart = Heartbeat(pulse)
        cdef void* batch = NULL
        cdef bint halted = False
        with nogil:
            while not halted:
                mutex.acquire(heart)
                if batch:
                    (<Batch>batch).ready = True
                self.commit_ready()
                batch, halted = self.claim_next(), self.halted
                mutex.release()
                if batch:
                    (<Batch>batch).expand(self.table, heart)
                elif not halted:
                    mutex.nap(heart)

    cdef int commit_ready(self) except -1 nogil:
        cdef void* batch
        while self.oldest < self.newest and not self.halted:
            batch = self.ring[self.oldest % self.ring.size()]
            if not (<Batch>batch).ready:
                break
            # A batch is stale if one before it was cut short.
            if (<Batch>batch).first == self.expanded:
                self.commit(<Batch>batch)
            self.oldest += 1
            self.halted |= self.waiting() < WORTH_THREADS // 8
        return 0

    cdef void* claim_next(self) noexcept nogil:
        if self.halted or self.claimed == self.found:
            return NULL
        if self.newest == self.oldest + self.ring.size():
            return NULL
        cdef void* batch = self.ring[self.newest % self.ring.size()]
        self.claim(<Batch>batch, (self.found - self.expanded) // self.threads + 1)
        self.newest += 1
        return batch

    cdef uint64_t waiting(self) noexcept nogil:
        """An estimate of the transitions of the states that are found but not expanded."""
        return (self.found - self.expanded) * self.degree

    cdef bint worth_threads(self) noexcept nogil:
        return self.threads > 1 and self.waiting() >= WORTH_THREADS

    cdef bint must_stop(self) noexcept nogil:
        return (
            self.expanded == self.found
            or self.found > self.max_states
            or self.counted > self.max_transitions
            or self.just_escaped
        )

    cdef void claim(self, Batch batch, uint64_t most) noexcept nogil:
        cdef uint64_t rows = min(most, <uint64_t>BATCH_TRANSITIONS // self.degree + 1)
        batch.first, batch.ready = self.claimed, False
        batch.stop = self.claimed = min(self.claimed + rows, self.found)

    cdef int commit(self, Batch batch) except -1 nogil:
        """Accept the batch's rows, up to the one after which the search must halt."""
        cdef size_t rows = 0, missing = 0, escape = 0, start = 0, end
        if self.log is not None:
            self.reserve_log(batch)
        while rows < batch.ends.size() and not self.halted:
            end = batch.ends[rows]
            if self.found + (end - start) > self.table.capacity:
                self.room_wanted, self.halted = end - start, True
                break
            while missing < batch.missing_count and batch.missing[missing] < end:
                self.number_target(batch, missing)
                missing += 1
            while escape < batch.escapes.size() and batch.escapes[escape].row == rows:
                self.just_escaped |= self.escapes.insert(batch.escapes[escape].label).second
                escape += 1
            self.found = self.table.count
            self.counted += end - start
            self.expanded += 1
            self.halted = self.must_stop()
            rows, start = rows + 1, end
        if self.log is not None:
            append_rows(self.log, batch.ends.data(), rows, batch.steps.data())
        if self.expanded < batch.stop:
            self.claimed = self.expanded
        self.degree = batch.count // batch.ends.size() + 1
        return 0

    cdef int reserve_log(self, Batch batch) except -1 nogil:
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

    cdef inline void number_target(self, Batch batch, size_t missing) noexcept nogil:
        cdef size_t at
        if missing + AHEAD < batch.missing_count:
            at = batch.missing[missing + AHEAD]
            prefetch(self.table.index.slots + (batch.codes[at] & self.table.index.slot_mask))
        at = batch.missing[missing]
        batch.steps[at] += self.table.add(
            batch.targets.data() + at * self.table.index.width, batch.codes[at]
        )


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
