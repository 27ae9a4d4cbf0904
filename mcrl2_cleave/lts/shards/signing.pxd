cimport cython
from libc.stdint cimport uint32_t, uint64_t

from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.hashing cimport hash_words
from mcrl2_cleave.lts.minimiser.rules cimport MatchingRules
from mcrl2_cleave.lts.shards.shard cimport Outbox, Messenger, Shard


cdef extern from "shards/signature_table.h" nogil:
    cdef cppclass SignatureTable "signatures::Table":
        SignatureTable() except +
        void clear() except +
        uint32_t first()
        uint32_t end()
        uint32_t after(uint32_t entry)
        size_t length(uint32_t entry)
        uint64_t* value(uint32_t entry)
        const uint64_t* at(uint32_t entry)
        uint32_t intern(const uint64_t* signature, size_t length, uint64_t code) except +
        uint64_t* stage(size_t room) except +
        void end_staged(size_t length, uint64_t code) except +
        const uint64_t* intern_staged() except +

cdef enum:
    AHEAD = 16  # how many items lie between a prefetch and its use
    BLOCK_BYTES = 5  # as many as `TARGET_BITS`
    STAGED = 1 << 10  # signatures that are looked up together


@cython.final
cdef class Signer:
    cdef Messenger messenger
    cdef Shard shard
    cdef Shard predecessors  # needed for a branching equivalence only
    cdef MatchingRules rules
    cdef const uint64_t* block_of
    cdef Array[uint32_t] examined  # ascending; with each state, all that reach it by inert steps
    cdef SignatureTable signatures
    cdef Array[uint32_t] signature_of  # by state: an entry of `signatures`
    cdef Array[uint32_t] waiting  # by state: for so many inert steps, or whether it is in `queue`
    cdef Array[uint32_t] queue

    # Gives each examined state its signature. All entries have the value 0.
    cdef int sign(self) except -1 nogil


cdef inline int put_signature(
    Outbox* outbox, const uint64_t* signature, size_t length
) except -1 nogil:
    cdef size_t word
    outbox.put(length, 4)
    for word in range(length):
        outbox.put(signature[word], 8)
    return 0
