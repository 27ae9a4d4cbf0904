from libc.stdint cimport uint32_t, uint64_t

from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.hashing cimport mixed
from mcrl2_cleave.lts.shards.shard cimport Outbox, Messenger, Shard, tagged
from mcrl2_cleave.lts.search.state_table cimport StateTable
from mcrl2_cleave.lts.system cimport Step, step_of


cdef class ShardSearch:
    cdef Messenger messenger
    cdef StateTable table
    cdef readonly Shard shard  # None if transitions are only counted
    cdef readonly uint64_t expanded
    cdef readonly uint64_t transitions
    cdef readonly bint complete  # in all shards
    # The rows of the states from `expanded` on whose targets are in the outboxes.
    cdef Array[size_t] ends
    cdef Array[Step] steps

    cdef int begin(self, Messenger messenger, size_t width, bint keep) except -1


# `code` is a hash of the target on which all shards agree. It is 0 for the initial state.
cdef inline int send_step(
    ShardSearch search, uint32_t label, const uint64_t* target, uint64_t code
) except -1 nogil:
    cdef size_t word, owner = (mixed(code) >> 32) * search.messenger.size >> 32
    cdef Outbox* outbox = &search.messenger.outboxes[owner]
    for word in range(search.table.index.width):
        outbox.put(target[word], 8)
    search.steps.push_back(step_of(tagged(search.messenger, label, owner), 0))
    return 0
