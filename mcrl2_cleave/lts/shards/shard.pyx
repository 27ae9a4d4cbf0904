# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""One shard of a transition system, and its messages to the others."""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport UINT32_MAX, UINT64_MAX
from libc.string cimport memcpy

from mcrl2_cleave.lts.arrays cimport Array, View
from mcrl2_cleave.lts.pulse_timer cimport spend
from mcrl2_cleave.lts.system cimport (
    Transition, append_rows, blank, sort_distinct, state_count, step_of, target_of
)

from mcrl2_cleave.errors import LimitError

# The steps in one message, so that its fixed cost hardly counts. Tests lower it.
MESSAGE_STEPS = 1 << 14

cdef size_t LEAST_MESSAGES_PER_BATCH = 16  # among few shards, they are longer instead
cdef size_t LEAST_BATCHES_PER_PASS = 16


@cython.final
cdef class Messenger:
    def __cinit__(self, peers):
        self.peers, self.timer = peers, PulseTimer(peers.pulse)
        self.rank, self.size = peers.rank, peers.size
        self.shard_bits = (peers.size - 1).bit_length()
        self.batch = MESSAGE_STEPS * max(self.size, LEAST_MESSAGES_PER_BATCH)
        self.outboxes.resize(self.size)
        self.inboxes.resize(self.size)
        self.notes.resize(self.size)

    def total(self, uint64_t note):
        return self.exchange(note)

    cdef uint64_t exchange(self, uint64_t note) except? 0 nogil:
        cdef size_t shard
        cdef uint64_t total = 0
        for shard in range(self.size):
            self.outboxes[shard].put(note, 8)
            self.bytes_sent += self.outboxes[shard].size() * (shard != self.rank)
        with gil:
            deliver(self)
        for shard in range(self.size):
            self.notes[shard] = self.inboxes[shard].peek(self.inboxes[shard].left(), 8)
            total += self.notes[shard]
        self.exchanges += 1
        return total

    cdef int check_label(self, uint64_t label) except -1 nogil:
        cdef uint64_t most = (1 << min(64 - TARGET_BITS, 31 - <int>self.shard_bits)) - 1
        if label >= most:
            with gil:
                raise LimitError(f"a state space in these shards can have at most {most:,} labels")
        return 0


cdef int deliver(Messenger self) except -1:
    cdef const unsigned char[::1] message
    cdef size_t shard
    self.received, messages = None, []
    for shard in range(self.size):
        messages.append(self.outboxes[shard].data()[:self.outboxes[shard].size()])
        self.outboxes[shard].clear()
    self.received = list(self.peers.exchange(messages))
    for shard in range(self.size):
        message = self.received[shard]
        self.inboxes[shard].next = &message[0]
        self.inboxes[shard].end = &message[0] + message.shape[0] - 8
    return 0


@cython.final
cdef class Shard:
    def __cinit__(self, Messenger messenger not None):
        self.messenger, self.rows = messenger, blank()

    @property
    def states(self):
        return state_count(self.rows)

    @property
    def transitions(self):
        return self.rows.steps.size()

    def steps_of(self, size_t state):
        cdef size_t at
        if state >= state_count(self.rows):
            raise IndexError(state)
        steps = []
        for at in range(self.rows.offsets[state], self.rows.offsets[state + 1]):
            step = self.rows.steps[at]
            steps.append(
                (label_in(self.messenger, step), shard_in(self.messenger, step), target_of(step))
            )
        return steps

    def relabelled(self, vector[uint32_t] images):
        cdef Shard result = Shard(self.messenger)
        cdef Messenger messenger = self.messenger
        cdef Array[Step] row
        cdef size_t state, at, count
        cdef uint32_t label
        cdef Step step
        with nogil:
            for state in range(state_count(self.rows)):
                row.clear()
                for at in range(self.rows.offsets[state], self.rows.offsets[state + 1]):
                    step = self.rows.steps[at]
                    label = tagged(
                        messenger, images.at(label_in(messenger, step)), shard_in(messenger, step)
                    )
                    row.push_back(step_of(label, target_of(step)))
                count = sort_distinct(row.data(), row.size())
                append_rows(result.rows, &count, 1, row.data())
                spend(messenger.timer, 4 + count)
        return result

    def export(self, size_t first, size_t words, vector[uint64_t] starts):
        cdef Messenger messenger = self.messenger
        cdef Array[uint64_t] out
        cdef size_t at, state = first
        cdef uint64_t target
        cdef Step step
        with nogil:
            while state < state_count(self.rows) and out.size() < words:
                for at in range(self.rows.offsets[state], self.rows.offsets[state + 1]):
                    step = self.rows.steps[at]
                    target = starts.at(shard_in(messenger, step)) + target_of(step)
                    out.push_back(label_in(messenger, step) << TARGET_BITS | target)
                out.push_back(UINT64_MAX)
                state += 1
        return state, PyBytes_FromStringAndSize(<char*>out.data(), 8 * out.size())

    cdef Shard reversed(self):
        """Each pass sorts the steps into a range of the states, so that memory follows those."""
        cdef Shard result = Shard(self.messenger)
        cdef Messenger messenger = self.messenger
        cdef Array[Transition] arrivals
        cdef size_t first = 0, span, per_pass, most = 0, states = state_count(self.rows), steps
        with nogil:
            steps = messenger.exchange(self.rows.steps.size()) // messenger.size
            messenger.exchange(states)
            for span in messenger.notes:
                most = max(most, span)
            per_pass = max(most // 2, LEAST_BATCHES_PER_PASS * messenger.batch)
            span = most // (steps // per_pass + 1) + 1
            while first < most:
                arrivals.clear()
                send_steps_into(self, first, span, arrivals)
                if first < states:
                    append_sorted(result.rows, min(span, states - first), arrivals, messenger.timer)
                first += span
        return result


cdef int send_steps_into(
    Shard self, size_t first, size_t span, Array[Transition]& arrivals
) except -1 nogil:
    """An arrival has the step's target, counted from `first`, as its source."""
    cdef View offsets = self.rows.offsets.view(), steps = self.rows.steps.view()
    cdef size_t shard, sent, at = 0, state = 0, end = self.rows.steps.size()
    cdef uint64_t ends
    cdef Outbox* outbox
    cdef Inbox* inbox
    cdef bint more = True
    while more:
        sent = 0
        while at < end and sent < self.messenger.batch:
            if <size_t>target_of(steps[at]) - first < span:
                while offsets[state + 1] <= at:
                    state += 1
                outbox = &self.messenger.outboxes[shard_in(self.messenger, steps[at])]
                outbox.put(<uint64_t>state << 32 | (target_of(steps[at]) - first), 8)
                outbox.put(label_in(self.messenger, steps[at]) != 0, 1)
                sent += 1
            at += 1
            spend(self.messenger.timer, 1)
        more = self.messenger.exchange(at < end) > 0
        for shard in range(self.messenger.size):
            inbox = &self.messenger.inboxes[shard]
            while inbox.left():
                ends = inbox.take(8)
                arrivals.push_back(
                    Transition(
                        <uint32_t>ends, tagged(self.messenger, inbox.take(1), shard), ends >> 32
                    )
                )
    return 0


cdef int append_sorted(
    Lts rows, size_t count, Array[Transition]& transitions, PulseTimer timer
) except -1 nogil:
    """Append so many rows. The steps within a row stay in any order."""
    cdef Array[size_t] ends
    cdef Array[Step] steps
    cdef Transition transition
    cdef size_t row
    ends.resize(count + 1)
    steps.resize(transitions.size())
    for transition in transitions:
        ends[transition.source + 1] += 1
    for row in range(count):
        ends[row + 1] += ends[row]
    for transition in transitions:
        steps[ends[transition.source]] = step_of(transition.label, transition.target)
        ends[transition.source] += 1
        spend(timer, 2)
    return append_rows(rows, ends.data(), count, steps.data())


@cython.final
cdef class Gatherer:
    cdef Lts lts

    def __cinit__(self):
        self.lts = blank()

    def add_rows(self, uint64_t first, const unsigned char[::1] words not None):
        cdef Array[Step] row
        cdef uint64_t word, target
        cdef size_t at, count
        if first != state_count(self.lts):
            raise ValueError("the rows must come in order")
        for at in range(<size_t>words.shape[0] // 8):
            memcpy(&word, &words[8 * at], 8)
            if word == UINT64_MAX:
                count = sort_distinct(row.data(), row.size())
                append_rows(self.lts, &count, 1, row.data())
                row.clear()
            else:
                target = word & ((1ULL << TARGET_BITS) - 1)
                if target >= UINT32_MAX:
                    raise LimitError(f"one machine can hold at most {UINT32_MAX:,} states")
                row.push_back(step_of(word >> TARGET_BITS, <uint32_t>target))

    def take(self):
        return self.lts
