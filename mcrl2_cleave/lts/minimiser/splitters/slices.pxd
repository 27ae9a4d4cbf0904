cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from mcrl2_cleave.lts.arrays cimport Array

cdef extern from "<stdint.h>":
    const uint32_t NONE "UINT32_MAX"

cdef enum:
    STRONG  # every state of the block must have such a step
    WEAK  # every bottom unit must have one
    DIVERGENT  # the same, for cycles of inert steps
    SILENT  # tau steps into the block's own constellation, which ask for nothing

cdef struct Bundle:
    uint32_t owner  # a state if the label is strong, and otherwise a unit
    uint32_t count  # of its transitions
    uint32_t slice
    uint32_t before  # in the slice, where the fresh bundles come first
    uint32_t after
    uint32_t sibling  # the owner's next bundle
    uint32_t leaving  # 0 except while a constellation splits
    bint fresh

cdef struct Slice:
    # Each bottom unit born up to this time has a bundle here or is a loser. Those born later
    # have a fresh bundle or none. At 0 all bundles are fresh.
    uint64_t checked
    uint32_t block
    uint32_t first
    uint32_t losers
    uint32_t before  # in the block's ring
    uint32_t after
    uint32_t twin  # where its bundles are moving to, until `settle`
    uint32_t latest  # a guess at the bundle that was added last
    uint8_t kind
    bint urgent

cdef struct Loser:
    uint32_t owner
    uint32_t after

# The slices of one block.
cdef struct Ring:
    # The block's weak slices: first the urgent ones, then the others by ascending `checked`.
    uint32_t front
    uint32_t silent
    uint32_t divergent
    bint queued


@cython.final
cdef class Slices:
    cdef Array[Bundle] bundles
    cdef Array[Slice] slices
    cdef Array[Loser] losers
    cdef Array[Ring] rings  # by block
    cdef Array[uint32_t] urgent_strong  # slices
    cdef Array[uint32_t] doubtful  # blocks whose weak slices may be unstable
    cdef Array[uint32_t] twinned
    cdef uint32_t spare_bundle
    cdef uint32_t spare_slice
    cdef uint32_t spare_loser

    cdef uint32_t new_slice(self, uint32_t block, uint8_t kind) except? NONE nogil
    cdef uint32_t twin_of(self, uint32_t origin, uint32_t block, uint8_t kind) except? NONE nogil
    cdef int settle(self) except -1 nogil
    cdef void discard(self, uint32_t number) noexcept nogil
    cdef int urge(self, uint32_t number) except -1 nogil
    cdef int activate_silent(self, uint32_t block) except -1 nogil
    cdef uint32_t new_bundle(
        self, uint32_t owner, uint32_t number, uint32_t* siblings
    ) except? NONE nogil
    cdef void drop_bundles(self, uint32_t* siblings) noexcept nogil
    cdef int add_loser(self, uint32_t number, uint32_t owner) except -1 nogil
    cdef uint32_t pop_loser(self, uint32_t number) noexcept nogil


cdef inline void unlink(Slices table, uint32_t number) noexcept nogil:
    cdef Bundle* bundle = &table.bundles[number]
    if bundle.before == NONE:
        table.slices[bundle.slice].first = bundle.after
    else:
        table.bundles[bundle.before].after = bundle.after
    if bundle.after != NONE:
        table.bundles[bundle.after].before = bundle.before


cdef inline void link(Slices table, uint32_t number, uint32_t destination) noexcept nogil:
    """Put the bundle in front, as a fresh one."""
    cdef Bundle* bundle = &table.bundles[number]
    bundle.slice, bundle.fresh = destination, True
    bundle.before, bundle.after = NONE, table.slices[destination].first
    if bundle.after != NONE:
        table.bundles[bundle.after].before = number
    table.slices[destination].first = number


cdef inline int doubt(Slices table, uint32_t block) except -1 nogil:
    if not table.rings[block].queued:
        table.rings[block].queued = True
        table.doubtful.push_back(block)
    return 0
