# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Forms the units, and forms them anew where a strong label has cut through one.

Finding cycles costs as much as the whole unit, however few states it has lost. So its states
stay loose, and their blocks frozen to weak splits, until nothing else is left to do.
"""

cimport cython
from libc.stdint cimport uint64_t

from mcrl2_cleave.lts.pulse_timer cimport spend
from mcrl2_cleave.lts.minimiser.splitters.partition cimport StateRecord, is_alone, is_bottom
from mcrl2_cleave.lts.minimiser.splitters.slices cimport DIVERGENT, NONE, STRONG, Bundle, doubt
from mcrl2_cleave.lts.system cimport label_of, step_of, target_of


@cython.final
cdef class Units:
    def __cinit__(self, ConstellationPartition partition):
        self.partition = partition
        if partition.rules.branching:
            self.components = TauComponents(partition.lts, partition.timer)
            self.components.block_of = partition.block_of

    cdef int loosen(self, uint32_t state) except -1 nogil:
        """Make a unit of one state, whose entries in `bundle_of` name slices."""
        self.partition.nodes[state].unit = self.partition.nodes[state].mate = state
        form(self.partition, state)
        if self.partition.rules.branching:
            self.loose.push_back(state)
            self.partition.freeze(self.partition.block_of[state])
        return 0

    cdef int dissolve(self, uint32_t unit) except -1 nogil:
        cdef Array[uint32_t] states
        cdef uint32_t state = unit
        while states.empty() or state != unit:
            states.push_back(state)
            state = self.partition.nodes[state].mate
        unbundle(self.partition, states.data(), states.size())
        for state in states:
            self.partition.nodes[state].unit = state
        for state in states:
            self.loosen(state)
        return 0

    cdef int repair(self) except -1 nogil:
        """Join the loose states into units, and thaw their blocks."""
        cdef uint32_t state, block
        cdef size_t start = 0, end
        self.components.order.clear()
        self.components.count = 0
        for state in self.loose:
            if not is_alone(self.partition, state):
                self.components.lowest[state] = 0
        for state in self.loose:
            self.components.search(state)
        cdef const uint32_t* order = self.components.order.data()
        cdef const uint32_t* numbers = self.components.lowest.data()
        cdef size_t count = self.components.order.size()
        for end in range(1, count + 1):
            if end == count or numbers[order[end]] != numbers[order[start]]:
                join(self.partition, order + start, end - start)
                start = end
        for block in self.partition.frozen:
            self.partition.blocks[block].frozen = False
            doubt(self.partition.table, block)
        self.partition.frozen.clear()
        self.loose.clear()
        return 0


cdef int join(
    ConstellationPartition partition, const uint32_t* states, size_t count
) except -1 nogil:
    cdef uint32_t unit = states[0], block = partition.block_of[unit]
    cdef size_t at
    if count > 1:
        unbundle(partition, states, count)
        for at in range(count):
            partition.nodes[states[at]].unit = unit
            partition.nodes[states[at]].mate = states[(at + 1) % count]
        form(partition, unit)
    if partition.rules.divergence and (count > 1 or loops(partition, unit)):
        if partition.table.rings[block].divergent == NONE:
            partition.table.new_slice(block, DIVERGENT)
        partition.table.new_bundle(
            unit, partition.table.rings[block].divergent, &partition.nodes[unit].bundles
        )
    return spend(partition.timer, 4)


cdef bint loops(ConstellationPartition partition, uint32_t state) noexcept nogil:
    cdef size_t at
    for at in range(partition.lts.offsets[state], partition.lts.offsets[<size_t>state + 1]):
        if partition.lts.steps[at] >= step_of(0, state):
            return partition.lts.steps[at] == step_of(0, state)
    return False


cdef int unbundle(
    ConstellationPartition partition, const uint32_t* states, size_t count
) except -1 nogil:
    """Undo `form`, for all states of some units."""
    cdef size_t place, at, state
    for place in range(count):
        state = states[place]
        for at in range(partition.lts.offsets[state], partition.lts.offsets[state + 1]):
            partition.bundle_of[at] = partition.table.bundles[partition.bundle_of[at]].slice
            spend(partition.timer, 4)
    for place in range(count):
        if is_bottom(partition, states[place]):
            partition.remove_bottom(states[place])
        partition.table.drop_bundles(&partition.nodes[states[place]].bundles)
        spend(partition.timer, 4)
    return 0


cdef int form(ConstellationPartition partition, uint32_t unit) except -1 nogil:
    """Measure a circle of mates, and bundle their transitions."""
    cdef StateRecord* node = &partition.nodes[unit]
    cdef uint32_t target, block = partition.block_of[unit]
    cdef size_t at, state = unit
    cdef uint64_t weight = 0
    node.size = node.exits = 0
    while node.size == 0 or state != unit:
        for at in range(partition.lts.offsets[state], partition.lts.offsets[state + 1]):
            partition.bundle_of[at] = bundle_up(partition, <uint32_t>state, partition.bundle_of[at])
            target = target_of(partition.lts.steps[at])
            if label_of(partition.lts.steps[at]) == 0 and partition.block_of[target] == block:
                node.exits += partition.nodes[target].unit != unit
            spend(partition.timer, 8)
        weight += 1 + partition.lts.offsets[state + 1] - partition.lts.offsets[state]
        weight += partition.rows[2 * state + 1] - partition.rows[2 * state]
        node.size += 1
        state = partition.nodes[state].mate
    node.weight = <uint32_t>min(weight, <uint64_t>NONE)
    if partition.rules.branching and node.exits == 0:
        partition.add_bottom(unit)
    return 0


cdef inline uint32_t bundle_up(
    ConstellationPartition partition, uint32_t state, uint32_t number
) except? NONE nogil:
    """Count a transition of the state in this slice. An owner's transitions come together."""
    cdef uint32_t bundle = partition.table.slices[number].latest
    cdef uint32_t owner = state
    if partition.table.slices[number].kind != STRONG:
        owner = partition.nodes[state].unit
    if (
        bundle == NONE
        or partition.table.bundles[bundle].slice != number
        or partition.table.bundles[bundle].owner != owner
    ):
        bundle = partition.table.new_bundle(owner, number, &partition.nodes[owner].bundles)
    cdef Bundle* counted = &partition.table.bundles[bundle]
    counted.count += 1
    return bundle
