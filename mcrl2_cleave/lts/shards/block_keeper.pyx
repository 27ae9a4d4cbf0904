# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The blocks of a partition over shards.

Of n shards, block b is *kept* by shard b mod n, which knows its size, compares the signatures of
its states in full, and splits it.
"""

cimport cython
from libc.stdint cimport UINT32_MAX

from mcrl2_cleave.lts.hashing cimport hash_words
from mcrl2_cleave.lts.pulse_timer cimport spend
from mcrl2_cleave.lts.shards.shard cimport Inbox, Outbox, tagged
from mcrl2_cleave.lts.shards.signing cimport BLOCK_BYTES, STAGED, put_signature
from mcrl2_cleave.lts.system cimport Step, append_rows, sort_distinct, state_count, step_of

from mcrl2_cleave.errors import LimitError

# Flags above a group's size, and then above the number of its block.
cdef uint64_t STAYS = 1ULL << TARGET_BITS
cdef uint64_t ALONE = 1ULL << TARGET_BITS


@cython.final
cdef class BlockKeeper:
    def __cinit__(self, Messenger messenger not None, uint64_t states):
        """All states start in block 0."""
        self.messenger, self.blocks = messenger, 1
        self.sizes.push_back(states)
        self.asked.resize(messenger.size)

    cdef int group(self, SignatureTable* table) except -1 nogil:
        """Each goes to the keeper of its block once, with the number of states that have it."""
        cdef uint32_t entry = table.first()
        cdef size_t shard, sent
        cdef Outbox* outbox
        cdef bint more = True
        self.groups.clear()
        for shard in range(self.messenger.size):
            self.asked[shard].clear()
        while more:
            sent = 0
            while entry < table.end() and sent < 2 * self.messenger.batch:
                if table.value(entry)[0]:
                    outbox = &self.messenger.outboxes[table.at(entry)[0] % self.messenger.size]
                    outbox.put(table.value(entry)[0], 4)
                    put_signature(outbox, table.at(entry), table.length(entry))
                    sent += 1 + table.length(entry)
                entry = table.after(entry)
            more = self.messenger.exchange(entry < table.end()) > 0
            for shard in range(self.messenger.size):
                while self.messenger.inboxes[shard].left():
                    group_signatures(self, shard)
        return 0

    cdef int split(self, SignatureTable* table) except -1 nogil:
        """Every group becomes a new block, but for the largest of a block without clean states."""
        cdef uint64_t fresh = self.blocks, size
        cdef uint64_t* value
        cdef uint32_t group = self.groups.first()
        cdef size_t shard
        cdef Array[uint64_t] born  # the sizes of the new blocks, from `fresh` on
        self.blocks += self.messenger.exchange(choose_staying_groups(self))
        for shard in range(self.messenger.rank):
            fresh += self.messenger.notes[shard]
        while group < self.groups.end():
            value = self.groups.value(group)
            size = number_in(value[0])
            if value[0] & STAYS:
                value[0] = self.groups.at(group)[0]
            else:
                value[0] = fresh + born.size()
                born.push_back(size)
            value[0] |= ALONE * (size == 1)
            group = self.groups.after(group)
        for shard in range(self.messenger.size):
            for group in self.asked[shard]:
                self.messenger.outboxes[shard].put(self.groups.value(group)[0], BLOCK_BYTES + 1)
        for size in born:
            self.messenger.outboxes[fresh % self.messenger.size].put(fresh, BLOCK_BYTES)
            self.messenger.outboxes[fresh % self.messenger.size].put(size, BLOCK_BYTES)
            fresh += 1
        self.messenger.exchange(0)
        take_answers(self, table)
        return note_new_blocks(self)

    cdef int append_blocks(self, uint64_t end, Shard quotient) except -1 nogil:
        """The row of a block is its signature. That it has only one proves the partition stable."""
        cdef Array[uint32_t] group_of  # from the first block in the range that is kept here
        cdef Array[Step] row
        cdef uint32_t group = self.groups.first()
        cdef size_t at, count, size = self.messenger.size, before = state_count(quotient.rows)
        cdef uint64_t label, block
        group_of.resize((end + size - 1 - self.messenger.rank) // size - before)
        while group < self.groups.end():
            if group_of[kept_place(self, group) - before]:
                raise RuntimeError("the shards have left states together that are not equivalent")
            group_of[kept_place(self, group) - before] = group
            group = self.groups.after(group)
        for group in group_of:
            row.clear()
            for at in range(1, self.groups.length(group)):
                label = self.groups.at(group)[at] >> TARGET_BITS
                block = number_in(self.groups.at(group)[at])
                row.push_back(step_of(tagged(self.messenger, label, block % size), block // size))
            count = sort_distinct(row.data(), row.size())
            append_rows(quotient.rows, &count, 1, row.data())
            spend(self.messenger.timer, 4 + count)
        return 0


cdef int group_signatures(BlockKeeper self, size_t sender) except -1 nogil:
    cdef Inbox* inbox = &self.messenger.inboxes[sender]
    cdef uint64_t[STAGED] sizes
    cdef uint64_t* signature
    cdef size_t at, length, count = 0
    while inbox.left() and count < STAGED:
        sizes[count] = inbox.take(4)
        length = inbox.take(4)
        signature = self.groups.stage(length)
        for at in range(length):
            signature[at] = inbox.take(8)
        self.groups.end_staged(length, hash_words(0, signature, length))
        count += 1
    cdef const uint64_t* entries = self.groups.intern_staged()
    for at in range(count):
        self.groups.value(<uint32_t>entries[at])[0] += sizes[at]
        self.asked[sender].push_back(<uint32_t>entries[at])
    return spend(self.messenger.timer, 8 * count)


cdef inline size_t kept_place(BlockKeeper self, uint32_t group) noexcept nogil:
    return self.groups.at(group)[0] // self.messenger.size


cdef Py_ssize_t choose_staying_groups(BlockKeeper self) except -1 nogil:
    """Returns how many groups leave their blocks."""
    cdef SignatureTable* groups = &self.groups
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


cdef int take_answers(BlockKeeper self, SignatureTable* table) except -1 nogil:
    """The keepers have answered in the order in which they were asked."""
    cdef uint32_t entry = table.first()
    cdef size_t keeper
    while entry < table.end():
        if table.value(entry)[0]:
            keeper = table.at(entry)[0] % self.messenger.size
            table.value(entry)[0] = self.messenger.inboxes[keeper].take(BLOCK_BYTES + 1)
        entry = table.after(entry)
    return 0


cdef int note_new_blocks(BlockKeeper self) except -1 nogil:
    cdef size_t shard, place
    if self.blocks // self.messenger.size >= UINT32_MAX:
        with gil:
            raise LimitError(f"a shard can have at most {UINT32_MAX:,} states")
    self.sizes.resize(self.blocks // self.messenger.size + 1)
    for shard in range(self.messenger.size):
        while self.messenger.inboxes[shard].left():
            place = self.messenger.inboxes[shard].take(BLOCK_BYTES) // self.messenger.size
            self.sizes[place] = self.messenger.inboxes[shard].take(BLOCK_BYTES)
    return 0
