# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""A search in which each state belongs to the shard that its hash names.

In every step, each shard expands some of its states and sends the targets to their owners, who
answer with their numbers.
"""

cimport cython

from mcrl2_cleave.lts.composition.batch cimport BATCH_TRANSITIONS, Batch, EscapeStep
from mcrl2_cleave.lts.search.frontier cimport Rows
from mcrl2_cleave.lts.hashing cimport hash_words
from mcrl2_cleave.lts.pulse_timer cimport spend
from mcrl2_cleave.lts.shards.shard cimport Inbox, shard_in
from mcrl2_cleave.lts.system cimport append_rows, label_of, sort_distinct
from mcrl2_cleave.lts.composition.vector_trie cimport VectorTrie

cdef enum:
    STATES_AT_ONCE = 1 << 12  # that are looked up together

# A shard's note has this bit if it wants to stop, and the lowest if it has states to expand.
cdef uint64_t STOP = 1ULL << 32


cdef class ShardSearch:
    cdef int begin(self, Messenger messenger, size_t width, bint keep) except -1:
        """The initial state is the one whose words are all zero."""
        self.messenger, self.table = messenger, StateTable(width)
        self.table.count = messenger.rank == 0
        self.shard = Shard(messenger) if keep else None
        return 0

    @property
    def states(self):
        return self.table.count

    def deliver(self, bint stop):
        cdef Rows arrivals = Rows()
        cdef uint64_t notes
        cdef size_t shard
        with nogil:
            self.messenger.exchange(0)
            self.table.make_room(0, 1, self.messenger.timer)
            for shard in range(self.messenger.size):
                while self.messenger.inboxes[shard].left():
                    number_arrivals(self, shard, arrivals)
            self.expanded += self.ends.size()
            notes = self.messenger.exchange(STOP * stop + (self.expanded < self.table.count))
            if self.shard is None:
                self.transitions += self.steps.size()
            else:
                keep_rows(self)
            self.ends.clear()
            self.steps.clear()
        self.complete = notes % STOP == 0
        return 0 < notes < STOP


cdef int number_arrivals(ShardSearch self, size_t sender, Rows arrivals) except -1 nogil:
    cdef Inbox* inbox = &self.messenger.inboxes[sender]
    cdef size_t at, width = self.table.index.width
    cdef size_t count = min(inbox.left() // (8 * width), <size_t>STATES_AT_ONCE)
    while arrivals.steps.size() < count:
        arrivals.enlarge(width)
    for at in range(count * width):
        arrivals.targets[at] = inbox.take(8)
    for at in range(count):
        arrivals.steps[at] = 0
        arrivals.codes[at] = hash_words(0, arrivals.targets.data() + at * width, width)
    arrivals.count = count
    self.table.make_room(count, 1, self.messenger.timer)
    arrivals.look_up(self.table)
    arrivals.number_targets(self.table, count)
    for at in range(count if self.shard is not None else 0):
        self.messenger.outboxes[sender].put(arrivals.steps[at], 4)
    return spend(self.messenger.timer, 4 * count)


cdef int keep_rows(ShardSearch self) except -1 nogil:
    """Each owner has answered in the order in which it was asked."""
    cdef Step* steps = self.steps.data()
    cdef size_t row, at, first, start = 0, kept = 0
    for row in range(self.ends.size()):
        first = kept
        for at in range(start, self.ends[row]):
            steps[kept] = (
                steps[at] + self.messenger.inboxes[shard_in(self.messenger, steps[at])].take(4)
            )
            kept += 1
        start = self.ends[row]
        self.ends[row] = kept = first + sort_distinct(steps + first, kept - first)
    self.transitions += kept
    return append_rows(self.shard.rows, self.ends.data(), self.ends.size(), steps)


@cython.final
cdef class ProductSearch(ShardSearch):
    cdef Batch batch
    cdef size_t stride  # how many states a batch should have
    cdef readonly set escaped

    def __cinit__(self, Messenger messenger not None, components, vectors, escapes, bint keep):
        cdef VectorTrie trie = VectorTrie(tuple(components), vectors, escapes)
        messenger.check_label(max([result for result, _ in vectors], default=0))
        self.begin(messenger, trie.width, keep)
        self.batch, self.stride, self.escaped = Batch(trie), 1, set()
        self.batch.for_shards = True

    def expand(self):
        cdef Batch batch = self.batch
        cdef EscapeStep escape
        while self.expanded + self.ends.size() < self.table.count and (
            self.steps.size() + self.ends.size() < self.messenger.batch
        ):
            with nogil:
                batch.first = self.expanded + self.ends.size()
                batch.stop = min(batch.first + self.stride, self.table.count)
                batch.expand(self.table, self.messenger.timer)
                send_batch(self, batch)
                self.stride = BATCH_TRANSITIONS // (batch.count // batch.ends.size() + 1) + 1
            for escape in batch.escapes:
                self.escaped.add(escape.label)


cdef int send_batch(ShardSearch search, Rows batch) except -1 nogil:
    cdef size_t at, before = search.steps.size(), width = search.table.index.width
    for at in range(batch.count):
        send_step(
            search, label_of(batch.steps[at]), batch.targets.data() + at * width, batch.codes[at]
        )
    for at in range(batch.ends.size()):
        search.ends.push_back(before + batch.ends[at])
    return 0
