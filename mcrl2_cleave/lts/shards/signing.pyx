# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The signatures of the states in one shard (after Blom and Orzan).

A signature is a state's block, followed by its ascending set of (label, block of the target).

For a branching equivalence it leaves out the inert steps, and takes in the signatures of their
targets but for strong labels. That needs no contraction of tau cycles. Divergence is a tau step to
the own block.
"""

cimport cython

from mcrl2_cleave.lts.arrays cimport View
from mcrl2_cleave.lts.pulse_timer cimport spend
from mcrl2_cleave.lts.machine cimport prefetch
from mcrl2_cleave.lts.minimiser.rules cimport is_strong
from mcrl2_cleave.lts.shards.shard cimport TARGET_BITS, Inbox, label_in, shard_in
from mcrl2_cleave.lts.system cimport Step, sort_distinct, state_count, target_of


@cython.final
cdef class Signer:
    def __cinit__(self, Shard shard not None):
        self.shard, self.messenger = shard, shard.messenger
        self.signature_of.resize(state_count(shard.rows))

    cdef int sign(self) except -1 nogil:
        self.signatures.clear()
        if not self.rules.branching:
            return sign_directly(self)
        self.waiting.resize(self.signature_of.size())
        sign_directly(self)
        return close_signatures(self)


cdef int sign_directly(Signer self) except -1 nogil:
    """Ask the owners of the targets for their blocks, a batch of states at a time."""
    cdef size_t shard, stop, place = 0
    cdef bint more = True
    while more:
        stop = ask_for_blocks(self, place)
        more = self.messenger.exchange(stop < self.examined.size()) > 0
        for shard in range(self.messenger.size):
            answer_with_blocks(
                self, &self.messenger.inboxes[shard], &self.messenger.outboxes[shard]
            )
        self.messenger.exchange(0)
        while place < stop:
            sign_states(self, place, min(place + STAGED, stop))
            place = min(place + STAGED, stop)
    return 0


cdef Py_ssize_t ask_for_blocks(Signer self, size_t place) except -1 nogil:
    cdef View offsets = self.shard.rows.offsets.view(), steps = self.shard.rows.steps.view()
    cdef const uint32_t* states = self.examined.data()
    cdef size_t at, start, end, work = 0
    cdef Step step
    while place < self.examined.size() and work < 4 * self.messenger.batch:
        if place + 2 * AHEAD < self.examined.size():
            prefetch(offsets.address(states[place + 2 * AHEAD]))
            prefetch(steps.address(offsets[states[place + AHEAD]]))
        start, end = offsets[states[place]], offsets[<size_t>states[place] + 1]
        for at in range(start, end):
            step = steps[at]
            self.messenger.outboxes[shard_in(self.messenger, step)].put(target_of(step), 4)
        work += 1 + end - start
        place += 1
    spend(self.messenger.timer, work)
    return place


cdef int answer_with_blocks(Signer self, Inbox* inbox, Outbox* outbox) except -1 nogil:
    cdef const uint64_t* block_of = self.block_of
    while inbox.left():
        prefetch(block_of + inbox.peek(8 * AHEAD, 4))
        outbox.put(block_of[inbox.take(4)], BLOCK_BYTES)
    return 0


cdef int sign_states(Signer self, size_t first, size_t stop) except -1 nogil:
    cdef View offsets = self.shard.rows.offsets.view(), steps = self.shard.rows.steps.view()
    cdef const uint32_t* states = self.examined.data()
    cdef size_t place, at, start, end, length
    cdef uint64_t* signature
    cdef Step step
    for place in range(first, stop):
        if place + 2 * AHEAD < self.examined.size():
            prefetch(offsets.address(states[place + 2 * AHEAD]))
            prefetch(self.block_of + states[place + 2 * AHEAD])
            prefetch(steps.address(offsets[states[place + AHEAD]]))
        start, end = offsets[states[place]], offsets[<size_t>states[place] + 1]
        signature, length = self.signatures.stage(1 + end - start), 1
        signature[0] = self.block_of[states[place]]
        for at in range(start, end):
            step = steps[at]
            signature[length] = label_in(self.messenger, step) << TARGET_BITS | (
                self.messenger.inboxes[shard_in(self.messenger, step)].take(BLOCK_BYTES)
            )
            length += signature[length] != signature[0] or not self.rules.branching
        if self.rules.branching:
            self.waiting[states[place]] = <uint32_t>(1 + end - start - length)
        length = 1 + sort_distinct(signature + 1, length - 1)
        self.signatures.end_staged(length, hash_words(0, signature, length))
    cdef const uint64_t* entries = self.signatures.intern_staged()
    for place in range(first, stop):
        self.signature_of[states[place]] = <uint32_t>entries[place - first]
    return spend(self.messenger.timer, 8 * (stop - first))


cdef int close_signatures(Signer self) except -1 nogil:
    """A state passes its signature on once it has those of all its inert successors.

    The states that are then still waiting diverge, or reach a clean state and so leave their block
    to be examined again. They pass theirs on until none changes.
    """
    cdef uint32_t state
    for state in self.examined:
        if self.waiting[state] == 0:
            self.queue.push_back(state)
    pass_back(self, True)
    for state in self.examined:
        if self.waiting[state]:
            self.queue.push_back(state)
            if self.rules.divergence:
                take_in(self, state, &self.block_of[state], 1)
    return pass_back(self, False)


cdef int pass_back(Signer self, bint counting) except -1 nogil:
    """Send the signatures in the queue back along tau steps, until all queues are empty."""
    cdef Array[uint32_t] wave
    cdef size_t shard, sent, place = 0
    cdef bint more = True
    while more:
        if place == wave.size():
            wave.swap(self.queue)
            self.queue.clear()
            place = 0
        sent = 0
        while place < wave.size() and sent < self.messenger.batch:
            self.waiting[wave[place]] = 0
            sent += 1 + send_to_tau_predecessors(self, wave[place])
            place += 1
        more = self.messenger.exchange(sent + self.queue.size()) > 0
        for shard in range(self.messenger.size):
            receive_from_successors(self, &self.messenger.inboxes[shard], counting)
        spend(self.messenger.timer, sent)
    return 0


cdef Py_ssize_t send_to_tau_predecessors(Signer self, size_t state) except -1 nogil:
    cdef const uint64_t* signature = self.signatures.at(self.signature_of[state])
    cdef size_t at, sent = 0, length = self.signatures.length(self.signature_of[state])
    cdef Outbox* outbox
    cdef View offsets = self.predecessors.rows.offsets.view()
    cdef Step step
    for at in range(offsets[state], offsets[state + 1]):
        step = self.predecessors.rows.steps[at]
        if label_in(self.messenger, step) == 0:
            outbox = &self.messenger.outboxes[shard_in(self.messenger, step)]
            outbox.put(target_of(step), 4)
            put_signature(outbox, signature, length)
            sent += length
    return sent


cdef int receive_from_successors(Signer self, Inbox* inbox, bint counting) except -1 nogil:
    cdef Array[uint64_t] weak
    cdef uint64_t block, word
    cdef uint32_t state
    cdef size_t length
    cdef bint grew
    while inbox.left():
        state = <uint32_t>inbox.take(4)
        length = inbox.take(4)
        block = inbox.take(8)
        weak.clear()
        for _ in range(length - 1):
            word = inbox.take(8)
            if not is_strong(&self.rules, word >> TARGET_BITS):
                weak.push_back(word)
        if self.block_of[state] != block:
            continue
        grew = take_in(self, state, weak.data(), weak.size())
        if counting:
            self.waiting[state] -= 1
            if self.waiting[state] == 0:
                self.queue.push_back(state)
        elif grew and self.waiting[state] == 0:
            self.waiting[state] = 1
            self.queue.push_back(state)
    return 0


cdef bint take_in(
    Signer self, uint32_t state, const uint64_t* steps, size_t count
) except -1 nogil:
    """Add ascending steps to the state's signature, and say whether any was new."""
    cdef const uint64_t* own = self.signatures.at(self.signature_of[state])
    cdef size_t length = self.signatures.length(self.signature_of[state])
    cdef uint64_t* merged = self.signatures.stage(length + count)
    cdef size_t mine = 1, theirs = 0, size = 1
    merged[0] = own[0]
    while mine < length or theirs < count:
        if theirs == count or (mine < length and own[mine] < steps[theirs]):
            merged[size] = own[mine]
        else:
            merged[size] = steps[theirs]
            theirs += 1
        mine += mine < length and own[mine] == merged[size]
        size += 1
    if size > length:
        self.signature_of[state] = self.signatures.intern(merged, size, hash_words(0, merged, size))
    return size > length
