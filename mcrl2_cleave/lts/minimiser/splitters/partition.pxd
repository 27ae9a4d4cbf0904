cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer
from mcrl2_cleave.lts.minimiser.rules cimport MatchingRules
from mcrl2_cleave.lts.minimiser.splitters.slices cimport NONE, Slices
from mcrl2_cleave.lts.system cimport Lts

cdef struct StateRecord:
    uint32_t place  # in `members`
    uint32_t unit  # the state that stands for its unit
    uint32_t mate  # the unit's next state, in a circle
    uint32_t bundles
    # The rest holds only for a state that stands for its unit.
    uint32_t size
    uint32_t weight  # the work of visiting its states and moving them
    uint32_t exits  # inert steps to other units; a bottom unit has none
    uint32_t older  # among the bottom units of the block
    uint32_t newer
    uint32_t tally  # for the split in hand, as is `side`
    uint64_t born  # when it became a bottom unit
    uint8_t side

cdef struct Block:
    uint32_t start  # in `members`
    uint32_t size
    uint32_t newest  # bottom unit
    uint32_t constellation
    uint32_t neighbour  # the constellation's next block
    bint frozen  # it may hold cycles of inert steps that are not units

cdef struct IncomingTransition:
    uint32_t source
    uint32_t transition


@cython.final
cdef class ConstellationPartition:
    cdef Lts lts
    cdef MatchingRules rules
    cdef PulseTimer timer
    cdef Slices table
    cdef uint32_t* block_of
    cdef Array[StateRecord] nodes
    cdef Array[uint32_t] members
    cdef Array[Block] blocks
    cdef Array[uint32_t] frozen  # blocks
    cdef Array[uint32_t] constellations  # the first block of each
    cdef Array[uint32_t] compound  # the constellations of several blocks
    cdef Array[uint32_t] bundle_of  # by transition; stale if the source is alone in its block
    # State s has the tau arrivals from rows[2 * s], and the others from rows[2 * s + 1].
    cdef Array[uint32_t] rows
    cdef Array[IncomingTransition] arrivals
    cdef uint64_t clock

    cdef uint32_t new_block(
        self, uint32_t start, uint32_t size, uint32_t constellation
    ) except? NONE nogil
    cdef int freeze(self, uint32_t block) except -1 nogil
    cdef int separate(self, uint32_t origin, Array[uint32_t]& part) except -1 nogil
    cdef int add_bottom(self, uint32_t unit) except -1 nogil
    cdef void remove_bottom(self, uint32_t unit) noexcept nogil


cdef inline bint is_alone(ConstellationPartition partition, uint32_t state) noexcept nogil:
    return partition.blocks[partition.block_of[state]].size == 1


cdef inline bint is_bottom(ConstellationPartition partition, uint32_t state) noexcept nogil:
    return partition.nodes[state].unit == state and partition.nodes[state].exits == 0


cdef inline void swap_into(
    ConstellationPartition partition, uint32_t state, uint32_t place
) noexcept nogil:
    cdef uint32_t other = partition.members[place], origin = partition.nodes[state].place
    partition.members[origin], partition.nodes[other].place = other, origin
    partition.members[place], partition.nodes[state].place = state, place
