# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Partition refinement over shards, in rounds that examine only the dirty states.

A state is dirty if it has a step into a block that is new since the last round. For a branching
equivalence, so are the states of new blocks, and all that reach a dirty state by inert steps.
Equivalent states are both dirty or both clean, so the dirty states can always leave the clean ones.
"""

cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memset

from mcrl2_cleave.lts.arrays cimport Array, View
from mcrl2_cleave.lts.bitset cimport clear_bit, has_bit, set_bit
from mcrl2_cleave.lts.pulse_timer cimport spend
from mcrl2_cleave.lts.machine cimport lowest_bit, prefetch
from mcrl2_cleave.lts.minimiser.rules cimport MatchingRules
from mcrl2_cleave.lts.shards.block_keeper cimport BlockKeeper, is_alone, number_in
from mcrl2_cleave.lts.shards.shard cimport (
    TARGET_BITS, Inbox, Outbox, Messenger, Shard, label_in, shard_in
)
from mcrl2_cleave.lts.shards.signing cimport AHEAD, BLOCK_BYTES, Signer
from mcrl2_cleave.lts.system cimport state_count, target_of

from mcrl2_cleave.errors import LimitError

# A shard's signatures may take this many bytes, or eight for each of its states. Tests set it to 0.
TABLE_BYTES = 1 << 25


@cython.final
cdef class ShardedRefinement:
    cdef Messenger messenger
    cdef Shard shard
    cdef Shard predecessors  # None until they are needed
    cdef Signer signer
    cdef BlockKeeper keeper
    cdef MatchingRules rules
    cdef Array[uint64_t] strong
    cdef double table_bytes
    cdef double signature_bytes  # on average
    # Over all shards.
    cdef uint64_t states
    cdef uint64_t dirty_count
    cdef uint64_t blocks_before  # the last round
    # In this shard.
    cdef Array[uint64_t] block_of
    cdef Array[uint64_t] dirty  # a bit for each state, as the next two
    cdef Array[uint64_t] moved  # in this round
    cdef Array[uint64_t] alone  # in its block
    cdef size_t moves
    cdef size_t alone_count
    cdef Array[uint32_t] queue  # dirty states whose inert predecessors are still to be marked

    def __cinit__(self, Shard shard not None, equivalence, strong):
        cdef size_t states = state_count(shard.rows)
        self.shard, self.messenger = shard, shard.messenger
        self.rules = MatchingRules(False, equivalence == "dpbranching-bisim", NULL, 0)
        self.rules.branching = (
            equivalence != "bisim" and self.messenger.exchange(has_tau(shard)) > 0
        )
        if strong:
            self.strong.resize(max(strong) // 64 + 1)
            for label in strong:
                set_bit(self.strong.data(), label)
            self.rules.strong, self.rules.strong_end = self.strong.data(), max(strong) + 1
        self.states = self.messenger.exchange(states)
        if self.states >> TARGET_BITS:
            raise LimitError(f"a state space in shards must have under 2^{TARGET_BITS} states")
        self.table_bytes = TABLE_BYTES and max(TABLE_BYTES, 8 * self.states // self.messenger.size)
        transitions = self.messenger.exchange(shard.rows.steps.size())
        self.signature_bytes = 48 + 8.0 * transitions / self.states
        self.block_of.resize(states)
        self.dirty.resize(states // 64 + 1)
        self.moved.resize(states // 64 + 1)
        self.alone.resize(states // 64 + 1)
        self.keeper, self.blocks_before = BlockKeeper(self.messenger, self.states), 1
        self.signer = Signer(shard)
        self.signer.rules, self.signer.block_of = self.rules, self.block_of.data()
        if self.rules.branching:
            self.signer.predecessors = self.predecessors = shard.reversed()
        mark_all(self)

    @property
    def blocks(self):
        return self.keeper.blocks

    def run_round(self):
        cdef uint64_t moves, first = 0, blocks = self.keeper.blocks, span = blocks_at_once(self)
        self.blocks_before, self.moves = blocks, 0
        memset(self.moved.data(), 0, 8 * self.moved.size())
        with nogil:
            while first < blocks:
                examine(self, first, min(first + span, blocks))
                self.keeper.split(&self.signer.signatures)
                move_states(self)
                first += span
            moves = self.messenger.exchange(self.moves)
        if moves == 0:
            return False
        # Marking too much is harmless if it is all, and spares the predecessors.
        if 3 * moves > self.states - self.messenger.exchange(self.alone_count):
            mark_all(self)
            return True
        if self.predecessors is None:
            self.predecessors = self.shard.reversed()
        with nogil:
            mark_predecessors(self)
        return True

    def quotient(self):
        cdef Shard quotient = Shard(self.messenger)
        cdef uint64_t span, initial, first = 0
        cdef size_t state
        if not self.rules.branching:
            self.predecessors = None
        initial = self.messenger.exchange(self.block_of[0] if self.messenger.rank == 0 else 0)
        for state in range(self.block_of.size()):
            if self.block_of[state] == 0 or self.block_of[state] == initial:
                self.block_of[state] ^= initial
        memset(self.alone.data(), 0, 8 * self.alone.size())
        self.alone_count, self.blocks_before = 0, self.keeper.blocks
        mark_all(self)
        span = blocks_at_once(self)
        with nogil:
            while first < self.keeper.blocks:
                examine(self, first, min(first + span, self.keeper.blocks))
                self.keeper.append_blocks(min(first + span, self.keeper.blocks), quotient)
                first += span
        return quotient


cdef bint has_tau(Shard shard) noexcept nogil:
    cdef size_t at
    for at in range(shard.rows.steps.size()):
        if label_in(shard.messenger, shard.rows.steps[at]) == 0:
            return True
    return False


cdef uint64_t blocks_at_once(ShardedRefinement self) noexcept:
    """Blocks are independent, so a round takes them in ranges whose signatures fit the table."""
    cdef double blocks = self.keeper.blocks, groups = blocks * blocks / self.blocks_before
    cdef double dirty = <double>self.dirty_count / self.messenger.size
    cdef double needed = self.signature_bytes * min(groups, dirty)
    return <uint64_t>(blocks * min(1.0, self.table_bytes / (needed + 1))) + 1


cdef int examine(ShardedRefinement self, uint64_t first, uint64_t end) except -1 nogil:
    """Have the keepers group the dirty states of a range of blocks."""
    cdef size_t word, place
    cdef uint32_t state
    cdef uint64_t bits
    self.signer.examined.clear()
    for word in range(self.dirty.size()):
        bits = self.dirty[word]
        while bits:
            state = <uint32_t>(64 * word + lowest_bit(bits))
            bits &= bits - 1
            if first <= self.block_of[state] < end:
                self.signer.examined.push_back(state)
                clear_bit(self.dirty.data(), state)
        spend(self.messenger.timer, 16)
    self.signer.sign()
    for place in range(self.signer.examined.size()):
        self.signer.signatures.value(signature_at(self.signer, place))[0] += 1
    return self.keeper.group(&self.signer.signatures)


cdef inline uint32_t signature_at(Signer signer, size_t place) noexcept nogil:
    if place + 2 * AHEAD < signer.examined.size():
        prefetch(&signer.signature_of[signer.examined[place + 2 * AHEAD]])
        prefetch(signer.signatures.value(signer.signature_of[signer.examined[place + AHEAD]]))
    return signer.signature_of[signer.examined[place]]


cdef int move_states(ShardedRefinement self) except -1 nogil:
    cdef uint32_t state, entry
    cdef uint64_t answer
    cdef size_t place
    for place in range(self.signer.examined.size()):
        state, entry = self.signer.examined[place], signature_at(self.signer, place)
        answer = self.signer.signatures.value(entry)[0]
        if is_alone(answer):
            set_bit(self.alone.data(), state)
            self.alone_count += 1
        if number_in(answer) != self.signer.signatures.at(entry)[0]:
            self.block_of[state] = number_in(answer)
            set_bit(self.moved.data(), state)
            self.moves += 1
    return spend(self.messenger.timer, self.signer.examined.size())


cdef int mark_all(ShardedRefinement self) except -1 nogil:
    cdef size_t word, states = self.block_of.size()
    for word in range(self.dirty.size()):
        self.dirty[word] = ~self.alone[word]
    self.dirty[states // 64] &= (1ULL << (states % 64)) - 1
    self.dirty_count = self.messenger.exchange(states - self.alone_count)
    return 0


cdef int mark_predecessors(ShardedRefinement self) except -1 nogil:
    cdef Array[uint32_t] wave
    cdef size_t word, count = 0
    cdef uint64_t bits
    for word in range(self.moved.size()):
        bits = self.moved[word]
        if self.rules.branching:
            self.dirty[word] = bits & ~self.alone[word]
        while bits:
            wave.push_back(<uint32_t>(64 * word + lowest_bit(bits)))
            bits &= bits - 1
    count = mark_back(self, wave, False) + self.rules.branching * wave.size()
    while self.rules.branching and self.messenger.exchange(self.queue.size()):
        wave.swap(self.queue)
        self.queue.clear()
        count += mark_back(self, wave, True)
    self.dirty_count = self.messenger.exchange(count)
    return 0


cdef Py_ssize_t mark_back(
    ShardedRefinement self, Array[uint32_t]& states, bint inert
) except -1 nogil:
    """Mark the sources of the steps, or inert steps, into these states; count the new ones."""
    cdef View offsets = self.predecessors.rows.offsets.view()
    cdef View steps = self.predecessors.rows.steps.view()
    cdef size_t at, shard, start, end, sent, place = 0, count = 0
    cdef Outbox* outbox
    cdef bint more = True
    while more:
        sent = 0
        while place < states.size() and sent < 4 * self.messenger.batch:
            if place + 2 * AHEAD < states.size():
                prefetch(offsets.address(states[place + 2 * AHEAD]))
                prefetch(steps.address(offsets[states[place + AHEAD]]))
            start, end = offsets[states[place]], offsets[<size_t>states[place] + 1]
            for at in range(start, end):
                outbox = &self.messenger.outboxes[shard_in(self.messenger, steps[at])]
                if not inert:
                    outbox.put(target_of(steps[at]), 4)
                elif label_in(self.messenger, steps[at]) == 0:
                    outbox.put(target_of(steps[at]), 4)
                    outbox.put(self.block_of[states[place]], BLOCK_BYTES)
            sent, place = sent + 1 + end - start, place + 1
        more = self.messenger.exchange(place < states.size()) > 0
        for shard in range(self.messenger.size):
            count += mark_arrivals(self, &self.messenger.inboxes[shard], inert)
        spend(self.messenger.timer, sent)
    return count


cdef Py_ssize_t mark_arrivals(ShardedRefinement self, Inbox* inbox, bint inert) except -1 nogil:
    cdef size_t count = 0
    cdef uint32_t state
    while inbox.left():
        state = <uint32_t>inbox.take(4)
        if inert and inbox.take(BLOCK_BYTES) != self.block_of[state]:
            continue
        if not has_bit(self.dirty.data(), state) and not has_bit(self.alone.data(), state):
            set_bit(self.dirty.data(), state)
            count += 1
            if self.rules.branching:
                self.queue.push_back(state)
    return count
