# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Builds the records of a given partition. States that are alone in their block cost little."""

from libc.stdint cimport uint8_t, uint32_t
from libcpp.unordered_map cimport unordered_map
from libcpp.utility cimport pair

from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.disk cimport to_disk
from mcrl2_cleave.lts.pulse_timer cimport spend
from mcrl2_cleave.lts.minimiser.rules cimport is_strong
from mcrl2_cleave.lts.minimiser.splitters.partition cimport (
    IncomingTransition, Block, StateRecord, is_alone
)
from mcrl2_cleave.lts.minimiser.splitters.slices cimport NONE, SILENT, STRONG, WEAK
from mcrl2_cleave.lts.system cimport Step, label_of, state_count, target_of

ctypedef unordered_map[uint32_t, uint32_t] SliceOfLabel


cdef int start(ConstellationPartition partition, Units units) except -1 nogil:
    cdef SliceOfLabel latest
    cdef uint32_t state
    cdef size_t at
    partition.arrivals.may_move(to_disk())
    partition.bundle_of.may_move(to_disk())
    partition.table.bundles.may_move(to_disk())
    partition.table.slices.may_move(to_disk())
    list_members(partition)
    list_arrivals(partition)
    partition.bundle_of.resize(partition.lts.steps.size())
    for state in partition.members:
        if is_alone(partition, state):
            continue
        for at in range(partition.lts.offsets[state], partition.lts.offsets[<size_t>state + 1]):
            partition.bundle_of[at] = slice_for(
                partition, latest, partition.block_of[state], label_of(partition.lts.steps[at])
            )
        units.loosen(state)
        spend(partition.timer, 4)
    return units.repair() if partition.rules.branching else 0


cdef int list_members(ConstellationPartition partition) except -1 nogil:
    cdef uint32_t state, size, place = 0, states = state_count(partition.lts)
    cdef Array[uint32_t] numbers  # first the size of each given block
    cdef Block* block
    cdef size_t at
    numbers.resize(states)
    for state in range(states):
        numbers[partition.block_of[state]] += 1
    partition.constellations.push_back(NONE)
    for at in range(states):
        size = numbers[at]
        if size:
            numbers[at] = partition.new_block(place, 0, 0)
            place += size
        spend(partition.timer, 1)
    partition.members.resize(states)
    for state in range(states):
        partition.block_of[state] = numbers[partition.block_of[state]]
        block = &partition.blocks[partition.block_of[state]]
        place = block.start + block.size
        partition.members[place] = state
        partition.nodes.push_back(
            StateRecord(place, state, state, NONE, 1, 0, 0, NONE, NONE, 0, 0, 0)
        )
        block.size += 1
        spend(partition.timer, 4)
    return 0


cdef inline size_t row_of(Step step) noexcept nogil:
    return 2 * <size_t>target_of(step) + (label_of(step) != 0)


cdef int list_arrivals(ConstellationPartition partition) except -1 nogil:
    cdef size_t state, at, states = state_count(partition.lts)
    cdef uint32_t* cursor
    # Counts go two places up: summed they are one place up, and filling moves them home.
    partition.rows.resize(2 * states + 2)
    for state in range(states):
        if not is_alone(partition, <uint32_t>state):
            for at in range(partition.lts.offsets[state], partition.lts.offsets[state + 1]):
                partition.rows[row_of(partition.lts.steps[at]) + 2] += 1
                spend(partition.timer, 1)
    for at in range(2 * states):
        partition.rows[at + 2] += partition.rows[at + 1]
    partition.arrivals.resize(partition.rows.back())
    for state in range(states):
        if not is_alone(partition, <uint32_t>state):
            for at in range(partition.lts.offsets[state], partition.lts.offsets[state + 1]):
                cursor = &partition.rows[row_of(partition.lts.steps[at]) + 1]
                partition.arrivals[cursor[0]] = IncomingTransition(<uint32_t>state, <uint32_t>at)
                cursor[0] += 1
                spend(partition.timer, 1)
    return 0


cdef uint32_t slice_for(
    ConstellationPartition partition, SliceOfLabel& latest, uint32_t block, uint32_t label
) except? NONE nogil:
    """The blocks must come one after the other."""
    cdef uint8_t kind = STRONG if is_strong(&partition.rules, label) else WEAK if label else SILENT
    # Indexing would insert too, but Cython does not catch bad_alloc there.
    if not latest.count(label):
        latest.insert(pair[uint32_t, uint32_t](label, NONE))
    cdef uint32_t* number = &latest[label]
    if number[0] == NONE or partition.table.slices[number[0]].block != block:
        number[0] = partition.table.new_slice(block, kind)
        if kind == STRONG:
            partition.table.urge(number[0])
    return number[0]
