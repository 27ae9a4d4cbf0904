# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Signature refinement over shards (after Blom and Orzan), on the dirty states only.

A signature is a state's block, followed by its set of (label, block of the target). Block b is
*kept* by shard b mod n, which knows its size, compares its signatures in full and splits it.

For a branching equivalence a signature leaves out the inert steps, and takes in the signatures of
their targets but for strong labels. That needs no contraction of tau cycles. Divergence is a tau
step to the own block.

A state is dirty if it has a step into a block that is new since the last round. For a branching
equivalence, so are the states of new blocks, and all that reach a dirty state by inert steps.
Equivalent states are both dirty or both clean, so the dirty states can always leave the clean ones.
"""

cimport cython
from libc.stdint cimport UINT32_MAX, uint32_t, uint64_t
from libc.string cimport memset
from libcpp.vector cimport vector

from mcrl2_cleave.lts.arrays cimport Array, View
from mcrl2_cleave.lts.bitset cimport clear_bit, has_bit, set_bit
from mcrl2_cleave.lts.hashing cimport hash_words
from mcrl2_cleave.lts.heartbeat cimport spend
from mcrl2_cleave.lts.machine cimport lowest_bit, prefetch
from mcrl2_cleave.lts.rules cimport Rules, is_strong
from mcrl2_cleave.lts.shards.shard cimport (
    BATCH, TARGET_BITS, Inbox, Outbox, Post, Shard, label_in, shard_in, tagged
)
from mcrl2_cleave.lts.system cimport (
    Step, append_rows, sort_distinct, state_count, step_of, target_of
)

from mcrl2_cleave.errors import LimitError


cdef extern from "shards/signatures.h" namespace "signatures" nogil:
    cdef cppclass Table:
        Table() except +
        void clear() except +
        uint32_t first()
        uint32_t end()
        uint32_t after(uint32_t entry)
        size_t length(uint32_t entry)
        uint64_t* value(uint32_t entry)
        const uint64_t* at(uint32_t entry)
        uint32_t intern(const uint64_t* signature, size_t length, uint64_t code) except +
        void intern_all(
            const uint64_t* words, const size_t* ends, uint64_t* codes, size_t count
        ) except +

cdef enum:
    AHEAD = 16  # how many items lie between a prefetch and its use
    BLOCK_BYTES = TARGET_BITS // 8
    STAGED = 1 << 10  # signatures that are looked up together

cdef uint64_t BLOCK_MASK = (1ULL << TARGET_BITS) - 1
# Flags above a group's size, and then above the number of its block.
cdef uint64_t STAYS = 1ULL << TARGET_BITS
cdef uint64_t ALONE = 1ULL << TARGET_BITS

# A shard's signatures may take this many bytes, or eight for each of its states. Tests lower it.
TABLE_BYTES = 1 << 25


@cython.final
cdef class Refinement:
    cdef Post post
    cdef Shard shard
    cdef Shard predecessors  # None until they are needed
    cdef Rules rules
    cdef Array[uint64_t] strong
    cdef double table_bytes
    cdef double signature_bytes  # on average
    # Over all shards.
    cdef readonly uint64_t blocks
    cdef uint64_t blocks_before  # the last round
    cdef uint64_t states
    cdef uint64_t dirty_count
    # By state.
    cdef Array[uint64_t] block_of
    cdef Array[uint32_t] signature_of  # an entry of `signatures`, while the state is examined
    cdef Array[uint32_t] waiting  # for so many inert steps; or whether it is in `queue`
    cdef Array[uint64_t] dirty  # bits, as the next two
    cdef Array[uint64_t] moved
    cdef Array[uint64_t] alone
    cdef size_t moves
    cdef size_t lonely
    # The states that are being examined, and their signatures.
    cdef Array[uint32_t] examined
    cdef Array[uint32_t] queue
    cdef Table signatures
    cdef Array[uint64_t] words  # of the staged signatures
    cdef Array[size_t] ends
    cdef Array[uint64_t] codes
    # The blocks kept here, and the groups of states with one signature that they fall into.
    cdef Array[uint64_t] sizes
    cdef Array[uint32_t] largest  # the entry of a block's largest group, during a split
    cdef Table groups
    cdef vector[vector[uint32_t]] asked  # for each shard, the group of each signature that it sent

    def __cinit__(self, Shard shard not None, equivalence, strong):
        cdef size_t states = state_count(shard.rows)
        self.shard, self.post = shard, shard.post
        self.rules = Rules(False, equivalence == "dpbranching-bisim", NULL, 0)
        self.rules.branching = equivalence != "bisim" and self.post.exchange(has_tau(shard)) > 0
        if strong:
            self.strong.resize(max(strong) // 64 + 1)
            for label in strong:
                set_bit(self.strong.data(), label)
            self.rules.strong, self.rules.strong_end = self.strong.data(), max(strong) + 1
        self.states = self.post.exchange(states)
        if self.states > BLOCK_MASK:
            raise LimitError(f"a state space in shards can have at most {BLOCK_MASK:,} states")
        self.table_bytes = TABLE_BYTES and max(TABLE_BYTES, 8 * self.states // self.post.size)
        self.signature_bytes = 48 + 8.0 * self.post.exchange(shard.rows.steps.size()) / self.states
        self.block_of.resize(states)
        self.signature_of.resize(states)
        self.waiting.resize(states if self.rules.branching else 0)
        self.dirty.resize(states // 64 + 1)
        self.moved.resize(states // 64 + 1)
        self.alone.resize(states // 64 + 1)
        self.asked.resize(self.post.size)
        self.blocks = self.blocks_before = 1
        self.sizes.push_back(self.states)
        if self.rules.branching:
            self.predecessors = shard.reversed()
        mark_all(self)

    def run_round(self):
        cdef uint64_t first = 0, blocks = self.blocks, span = blocks_at_once(self), moves
        self.blocks_before, self.moves = blocks, 0
        memset(self.moved.data(), 0, 8 * self.moved.size())
        with nogil:
            while first < blocks:
                examine(self, first, min(first + span, blocks))
                split(self)
                first += span
            moves = self.post.exchange(self.moves)
        if moves == 0:
            return False
        # Marking too much is harmless if it is all, and spares the predecessors.
        if 3 * moves > self.states - self.post.exchange(self.lonely):
            mark_all(self)
            return True
        if self.predecessors is None:
            self.predecessors = self.shard.reversed()
        with nogil:
            mark_predecessors(self)
        return True

    def quotient(self):
        cdef Shard quotient = Shard(self.post)
        cdef uint64_t span, initial, first = 0
        cdef size_t state
        if not self.rules.branching:
            self.predecessors = None
        initial = self.post.exchange(self.block_of[0] if self.post.rank == 0 else 0)
        for state in range(self.block_of.size()):
            if self.block_of[state] == 0 or self.block_of[state] == initial:
                self.block_of[state] ^= initial
        memset(self.alone.data(), 0, 8 * self.alone.size())
        self.lonely, self.blocks_before = 0, self.blocks
        mark_all(self)
        span = blocks_at_once(self)
        with nogil:
            while first < self.blocks:
                examine(self, first, min(first + span, self.blocks))
                append_blocks(self, first, min(first + span, self.blocks), quotient)
                first += span
        return quotient


cdef bint has_tau(Shard shard) noexcept nogil:
    cdef size_t at
    for at in range(shard.rows.steps.size()):
        if label_in(shard.post, shard.rows.steps[at]) == 0:
            return True
    return False


cdef uint64_t blocks_at_once(Refinement self) noexcept:
    """Blocks are independent, so a round takes them in ranges whose signatures fit the table."""
    cdef double groups = <double>self.blocks * self.blocks / self.blocks_before
    cdef double dirty = <double>self.dirty_count / self.post.size
    cdef double needed = self.signature_bytes * min(groups, dirty)
    return <uint64_t>(self.blocks * min(1.0, self.table_bytes / (needed + 1))) + 1


# Signatures


cdef int examine(Refinement self, uint64_t first, uint64_t end) except -1 nogil:
    """Have the keepers group the dirty states of a range of blocks."""
    cdef size_t word
    cdef uint32_t state
    cdef uint64_t bits
    self.examined.clear()
    self.signatures.clear()
    self.groups.clear()
    for word in range(self.dirty.size()):
        bits = self.dirty[word]
        while bits:
            state = <uint32_t>(64 * word + lowest_bit(bits))
            bits &= bits - 1
            if first <= self.block_of[state] < end:
                self.examined.push_back(state)
                clear_bit(self.dirty.data(), state)
        spend(self.post.heart, 16)
    sign(self)
    if self.rules.branching:
        close_signatures(self)
    return send_signatures(self)


cdef int sign(Refinement self) except -1 nogil:
    """Ask the owners of the targets for their blocks, a batch of states at a time."""
    cdef size_t shard, stop, place = 0
    cdef bint more = True
    while more:
        stop = ask_for_blocks(self, place)
        more = self.post.exchange(stop < self.examined.size()) > 0
        for shard in range(self.post.size):
            answer_with_blocks(self, &self.post.inboxes[shard], &self.post.outboxes[shard])
        self.post.exchange(0)
        while place < stop:
            sign_states(self, place, min(place + STAGED, stop))
            place = min(place + STAGED, stop)
    return 0


cdef Py_ssize_t ask_for_blocks(Refinement self, size_t place) except -1 nogil:
    cdef View offsets = self.shard.rows.offsets.view(), steps = self.shard.rows.steps.view()
    cdef const uint32_t* states = self.examined.data()
    cdef size_t at, start, end, work = 0
    cdef Step step
    while place < self.examined.size() and work < 4 * BATCH:
        if place + 2 * AHEAD < self.examined.size():
            prefetch(offsets.address(states[place + 2 * AHEAD]))
            prefetch(steps.address(offsets[states[place + AHEAD]]))
        start, end = offsets[states[place]], offsets[<size_t>states[place] + 1]
        for at in range(start, end):
            step = steps[at]
            self.post.outboxes[shard_in(self.post, step)].put(target_of(step), 4)
        work += 1 + end - start
        place += 1
    spend(self.post.heart, work)
    return place


cdef int answer_with_blocks(Refinement self, Inbox* inbox, Outbox* outbox) except -1 nogil:
    cdef const uint64_t* block_of = self.block_of.data()
    while inbox.left():
        prefetch(block_of + inbox.peek(8 * AHEAD, 4))
        outbox.put(block_of[inbox.take(4)], BLOCK_BYTES)
    return 0


cdef int sign_states(Refinement self, size_t first, size_t stop) except -1 nogil:
    cdef View offsets = self.shard.rows.offsets.view(), steps = self.shard.rows.steps.view()
    cdef const uint32_t* states = self.examined.data()
    cdef size_t place, at, start, end, length
    cdef uint64_t* signature
    cdef Step step
    for place in range(first, stop):
        if place + 2 * AHEAD < self.examined.size():
            prefetch(offsets.address(states[place + 2 * AHEAD]))
            prefetch(self.block_of.data() + states[place + 2 * AHEAD])
            prefetch(steps.address(offsets[states[place + AHEAD]]))
        start, end = offsets[states[place]], offsets[<size_t>states[place] + 1]
        signature, length = stage(self, 1 + end - start), 1
        signature[0] = self.block_of[states[place]]
        for at in range(start, end):
            step = steps[at]
            signature[length] = label_in(self.post, step) << TARGET_BITS | (
                self.post.inboxes[shard_in(self.post, step)].take(BLOCK_BYTES)
            )
            length += signature[length] != signature[0] or not self.rules.branching
        if self.rules.branching:
            self.waiting[states[place]] = <uint32_t>(1 + end - start - length)
        end_staged(self, 1 + sort_distinct(signature + 1, length - 1))
    intern_staged(self, self.signatures)
    for place in range(first, stop):
        self.signature_of[states[place]] = <uint32_t>self.codes[place - first]
    return spend(self.post.heart, 8 * (stop - first))


cdef inline uint64_t* stage(Refinement self, size_t room) except NULL nogil:
    self.words.reserve(self.words.size() + room)
    return self.words.end()


cdef inline int end_staged(Refinement self, size_t length) except -1 nogil:
    self.codes.resize(self.ends.size() + 1)
    self.codes[self.ends.size()] = hash_words(0, self.words.end(), length)
    self.words.resize(self.words.size() + length)
    self.ends.push_back(self.words.size())
    return 0


cdef int intern_staged(Refinement self, Table& table) except -1 nogil:
    """Leaves the entries in `codes`."""
    table.intern_all(self.words.data(), self.ends.data(), self.codes.data(), self.ends.size())
    self.words.clear()
    self.ends.clear()
    return 0


cdef int close_signatures(Refinement self) except -1 nogil:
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


cdef int pass_back(Refinement self, bint counting) except -1 nogil:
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
        while place < wave.size() and sent < BATCH:
            self.waiting[wave[place]] = 0
            sent += 1 + send_to_tau_predecessors(self, wave[place])
            place += 1
        more = self.post.exchange(sent + self.queue.size()) > 0
        for shard in range(self.post.size):
            receive_from_successors(self, &self.post.inboxes[shard], counting)
        spend(self.post.heart, sent)
    return 0


cdef Py_ssize_t send_to_tau_predecessors(Refinement self, size_t state) except -1 nogil:
    cdef const uint64_t* signature = self.signatures.at(self.signature_of[state])
    cdef size_t at, sent = 0, length = self.signatures.length(self.signature_of[state])
    cdef Outbox* outbox
    cdef View offsets = self.predecessors.rows.offsets.view()
    cdef Step step
    for at in range(offsets[state], offsets[state + 1]):
        step = self.predecessors.rows.steps[at]
        if label_in(self.post, step) == 0:
            outbox = &self.post.outboxes[shard_in(self.post, step)]
            outbox.put(target_of(step), 4)
            put_signature(outbox, signature, length)
            sent += length
    return sent


cdef inline int put_signature(
    Outbox* outbox, const uint64_t* signature, size_t length
) except -1 nogil:
    cdef size_t word
    outbox.put(length, 4)
    for word in range(length):
        outbox.put(signature[word], 8)
    return 0


cdef int receive_from_successors(Refinement self, Inbox* inbox, bint counting) except -1 nogil:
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
    Refinement self, uint32_t state, const uint64_t* steps, size_t count
) except -1 nogil:
    """Add ascending steps to the state's signature, and say whether any was new."""
    cdef const uint64_t* own = self.signatures.at(self.signature_of[state])
    cdef size_t length = self.signatures.length(self.signature_of[state])
    cdef uint64_t* merged = stage(self, length + count)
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


# Blocks


cdef int send_signatures(Refinement self) except -1 nogil:
    """Each goes to the keeper of its block once, with the number of states that have it."""
    cdef Table* table = &self.signatures
    cdef uint32_t entry = table.first()
    cdef size_t place, shard, sent
    cdef Outbox* outbox
    cdef bint more = True
    for place in range(self.examined.size()):
        table.value(entry_of_examined(self, place))[0] += 1
    for shard in range(self.post.size):
        self.asked[shard].clear()
    while more:
        sent = 0
        while entry < table.end() and sent < 2 * BATCH:
            if table.value(entry)[0]:
                outbox = &self.post.outboxes[table.at(entry)[0] % self.post.size]
                outbox.put(table.value(entry)[0], 4)
                put_signature(outbox, table.at(entry), table.length(entry))
                sent += 1 + table.length(entry)
            entry = table.after(entry)
        more = self.post.exchange(entry < table.end()) > 0
        for shard in range(self.post.size):
            while self.post.inboxes[shard].left():
                group_signatures(self, shard)
    return 0


cdef inline uint32_t entry_of_examined(Refinement self, size_t place) noexcept nogil:
    if place + 2 * AHEAD < self.examined.size():
        prefetch(&self.signature_of[self.examined[place + 2 * AHEAD]])
        prefetch(self.signatures.value(self.signature_of[self.examined[place + AHEAD]]))
    return self.signature_of[self.examined[place]]


cdef int group_signatures(Refinement self, size_t sender) except -1 nogil:
    cdef Inbox* inbox = &self.post.inboxes[sender]
    cdef uint64_t[STAGED] sizes
    cdef uint64_t* signature
    cdef size_t at, length, count = 0
    while inbox.left() and count < STAGED:
        sizes[count] = inbox.take(4)
        length = inbox.take(4)
        signature = stage(self, length)
        for at in range(length):
            signature[at] = inbox.take(8)
        end_staged(self, length)
        count += 1
    intern_staged(self, self.groups)
    for at in range(count):
        self.groups.value(<uint32_t>self.codes[at])[0] += sizes[at]
        self.asked[sender].push_back(<uint32_t>self.codes[at])
    return spend(self.post.heart, 8 * count)


cdef inline size_t kept_place(Refinement self, uint32_t group) noexcept nogil:
    return self.groups.at(group)[0] // self.post.size


cdef int split(Refinement self) except -1 nogil:
    """Every group becomes a new block, but for the largest of a block without clean states."""
    cdef uint64_t fresh = self.blocks, size
    cdef uint64_t* value
    cdef uint32_t group = self.groups.first()
    cdef size_t shard
    cdef Array[uint64_t] born  # the sizes of the new blocks, from `fresh` on
    self.blocks += self.post.exchange(choose_staying_groups(self))
    for shard in range(self.post.rank):
        fresh += self.post.notes[shard]
    while group < self.groups.end():
        value = self.groups.value(group)
        size = value[0] & BLOCK_MASK
        if value[0] & STAYS:
            value[0] = self.groups.at(group)[0]
        else:
            value[0] = fresh + born.size()
            born.push_back(size)
        value[0] |= ALONE * (size == 1)
        group = self.groups.after(group)
    for shard in range(self.post.size):
        for group in self.asked[shard]:
            self.post.outboxes[shard].put(self.groups.value(group)[0], BLOCK_BYTES + 1)
    for size in born:
        self.post.outboxes[fresh % self.post.size].put(fresh, BLOCK_BYTES)
        self.post.outboxes[fresh % self.post.size].put(size, BLOCK_BYTES)
        fresh += 1
    self.post.exchange(0)
    move_states(self)
    return note_new_blocks(self)


cdef Py_ssize_t choose_staying_groups(Refinement self) except -1 nogil:
    """Returns how many groups leave their blocks."""
    cdef Table* groups = &self.groups
    cdef uint32_t group = groups.first()
    cdef size_t place, leaving = 0
    self.largest.resize(self.sizes.size())
    while group < groups.end():
        place = kept_place(self, group)
        self.sizes[place] -= groups.value(group)[0]
        if not self.largest[place] or groups.value(group)[0] > groups.value(self.largest[place])[0]:
            self.largest[place] = group
        group, leaving = groups.after(group), leaving + 1
    group = groups.first()
    while group < groups.end():
        place = kept_place(self, group)
        if self.largest[place] == group:
            self.largest[place] = 0
            if self.sizes[place] == 0:
                self.sizes[place] = groups.value(group)[0]
                groups.value(group)[0] |= STAYS
                leaving -= 1
        group = groups.after(group)
    return leaving


cdef int move_states(Refinement self) except -1 nogil:
    """The keepers have answered in the order in which they were asked."""
    cdef Table* table = &self.signatures
    cdef uint32_t state, entry = table.first()
    cdef uint64_t answer
    cdef size_t place, keeper
    while entry < table.end():
        if table.value(entry)[0]:
            keeper = table.at(entry)[0] % self.post.size
            table.value(entry)[0] = self.post.inboxes[keeper].take(BLOCK_BYTES + 1)
        entry = table.after(entry)
    for place in range(self.examined.size()):
        state, entry = self.examined[place], entry_of_examined(self, place)
        answer = table.value(entry)[0]
        if answer & ALONE:
            set_bit(self.alone.data(), state)
            self.lonely += 1
        if answer & BLOCK_MASK != table.at(entry)[0]:
            self.block_of[state] = answer & BLOCK_MASK
            set_bit(self.moved.data(), state)
            self.moves += 1
    return spend(self.post.heart, self.examined.size())


cdef int note_new_blocks(Refinement self) except -1 nogil:
    cdef size_t shard, place
    if self.blocks // self.post.size >= UINT32_MAX:
        with gil:
            raise LimitError(f"a shard can have at most {UINT32_MAX:,} states")
    self.sizes.resize(self.blocks // self.post.size + 1)
    for shard in range(self.post.size):
        while self.post.inboxes[shard].left():
            place = self.post.inboxes[shard].take(BLOCK_BYTES) // self.post.size
            self.sizes[place] = self.post.inboxes[shard].take(BLOCK_BYTES)
    return 0


cdef int append_blocks(
    Refinement self, uint64_t first, uint64_t end, Shard quotient
) except -1 nogil:
    """The row of a block is its signature. That it has only one proves the partition stable."""
    cdef Array[uint32_t] group_of  # from the first block in the range that is kept here
    cdef Array[Step] row
    cdef uint32_t group = self.groups.first()
    cdef size_t at, count, size = self.post.size, before = state_count(quotient.rows)
    cdef uint64_t label, block
    group_of.resize((end + size - 1 - self.post.rank) // size - before)
    while group < self.groups.end():
        if group_of[kept_place(self, group) - before]:
            raise RuntimeError("the shards have left states together that are not equivalent")
        group_of[kept_place(self, group) - before] = group
        group = self.groups.after(group)
    for group in group_of:
        row.clear()
        for at in range(1, self.groups.length(group)):
            label = self.groups.at(group)[at] >> TARGET_BITS
            block = self.groups.at(group)[at] & BLOCK_MASK
            row.push_back(step_of(tagged(self.post, label, block % size), block // size))
        count = sort_distinct(row.data(), row.size())
        append_rows(quotient.rows, &count, 1, row.data())
        spend(self.post.heart, 4 + count)
    return 0


# Dirty states


cdef int mark_all(Refinement self) except -1 nogil:
    cdef size_t word, states = self.block_of.size()
    for word in range(self.dirty.size()):
        self.dirty[word] = ~self.alone[word]
    self.dirty[states // 64] &= (1ULL << (states % 64)) - 1
    self.dirty_count = self.post.exchange(states - self.lonely)
    return 0


cdef int mark_predecessors(Refinement self) except -1 nogil:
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
    while self.rules.branching and self.post.exchange(self.queue.size()):
        wave.swap(self.queue)
        self.queue.clear()
        count += mark_back(self, wave, True)
    self.dirty_count = self.post.exchange(count)
    return 0


cdef Py_ssize_t mark_back(Refinement self, Array[uint32_t]& states, bint inert) except -1 nogil:
    """Mark the sources of the steps, or inert steps, into these states; count the new ones."""
    cdef View offsets = self.predecessors.rows.offsets.view()
    cdef View steps = self.predecessors.rows.steps.view()
    cdef size_t at, shard, start, end, sent, place = 0, count = 0
    cdef Outbox* outbox
    cdef bint more = True
    while more:
        sent = 0
        while place < states.size() and sent < 4 * BATCH:
            if place + 2 * AHEAD < states.size():
                prefetch(offsets.address(states[place + 2 * AHEAD]))
                prefetch(steps.address(offsets[states[place + AHEAD]]))
            start, end = offsets[states[place]], offsets[<size_t>states[place] + 1]
            for at in range(start, end):
                outbox = &self.post.outboxes[shard_in(self.post, steps[at])]
                if not inert:
                    outbox.put(target_of(steps[at]), 4)
                elif label_in(self.post, steps[at]) == 0:
                    outbox.put(target_of(steps[at]), 4)
                    outbox.put(self.block_of[states[place]], BLOCK_BYTES)
            sent, place = sent + 1 + end - start, place + 1
        more = self.post.exchange(place < states.size()) > 0
        for shard in range(self.post.size):
            count += mark_arrivals(self, &self.post.inboxes[shard], inert)
        spend(self.post.heart, sent)
    return count


cdef Py_ssize_t mark_arrivals(Refinement self, Inbox* inbox, bint inert) except -1 nogil:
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
