# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Blocks of states, grouped into constellations. Moving states costs only their transitions.

A tau step inside a block is *inert*. A *unit* is a strongly connected component of inert steps,
and a *bottom* unit is one that no inert step leaves. A block of one state can never split, so
nothing is kept up to date for it.
"""

cimport cython

from mcrl2_cleave.lts.pulse_timer cimport spend
from mcrl2_cleave.lts.minimiser.splitters.slices cimport STRONG, Ring, Slice, doubt, link, unlink
from mcrl2_cleave.lts.system cimport label_of, target_of


@cython.final
cdef class ConstellationPartition:
    cdef uint32_t new_block(
        self, uint32_t start, uint32_t size, uint32_t constellation
    ) except? NONE nogil:
        cdef uint32_t block = <uint32_t>self.blocks.size()
        cdef uint32_t first = self.constellations[constellation]
        self.blocks.push_back(Block(start, size, NONE, constellation, first, False))
        self.table.rings.push_back(Ring(NONE, NONE, NONE, False))
        self.constellations[constellation] = block
        if first != NONE and self.blocks[first].neighbour == NONE:
            self.compound.push_back(constellation)
        self.timer.states = self.blocks.size()
        return block

    cdef int freeze(self, uint32_t block) except -1 nogil:
        if not self.blocks[block].frozen:
            self.blocks[block].frozen = True
            self.frozen.push_back(block)
        return 0

    cdef int separate(self, uint32_t origin, Array[uint32_t]& part) except -1 nogil:
        """Make a new block of some whole units. Its weak slices are all checked anew."""
        cdef uint32_t state, size = <uint32_t>part.size()
        cdef uint32_t place = self.blocks[origin].start + self.blocks[origin].size - size
        cdef uint32_t block = self.new_block(place, size, self.blocks[origin].constellation)
        self.blocks[origin].size -= size
        if self.blocks[origin].frozen:
            self.freeze(block)
        for state in part:
            if self.rules.branching and is_bottom(self, state):
                self.remove_bottom(state)
            swap_into(self, state, place)
            self.block_of[state], place = block, place + 1
            move_bundles(self, state, block)
        self.table.settle()
        if self.rules.branching:
            for state in part:
                cut_inert_steps(self, state, origin)
            for state in part:
                if size > 1 and is_bottom(self, state):
                    self.add_bottom(state)
        return 0

    cdef int add_bottom(self, uint32_t unit) except -1 nogil:
        cdef StateRecord* node = &self.nodes[unit]
        cdef Block* block = &self.blocks[self.block_of[unit]]
        cdef uint32_t bundle = node.bundles
        self.clock += 1
        node.born, node.older, node.newer = self.clock, block.newest, NONE
        if block.newest != NONE:
            self.nodes[block.newest].newer = unit
        block.newest = unit
        while bundle != NONE:
            if not self.table.bundles[bundle].fresh:
                unlink(self.table, bundle)
                link(self.table, bundle, self.table.bundles[bundle].slice)
            bundle = self.table.bundles[bundle].sibling
        return doubt(self.table, self.block_of[unit])

    cdef void remove_bottom(self, uint32_t unit) noexcept nogil:
        cdef StateRecord* node = &self.nodes[unit]
        if node.older != NONE:
            self.nodes[node.older].newer = node.newer
        if node.newer == NONE:
            self.blocks[self.block_of[unit]].newest = node.older
        else:
            self.nodes[node.newer].older = node.older


cdef int move_bundles(ConstellationPartition self, uint32_t state, uint32_t block) except -1 nogil:
    cdef uint32_t origin, twin, bundle = self.nodes[state].bundles
    cdef Slice old
    if self.blocks[block].size == 1:
        self.table.drop_bundles(&self.nodes[state].bundles)
        return 0
    while bundle != NONE:
        origin = self.table.bundles[bundle].slice
        old = self.table.slices[origin]
        twin = self.table.twin_of(origin, block, old.kind)
        if old.kind == STRONG and old.urgent:
            self.table.urge(twin)
        elif old.kind == STRONG:
            self.table.slices[twin].checked = 1
        unlink(self.table, bundle)
        link(self.table, bundle, twin)
        bundle = self.table.bundles[bundle].sibling
        spend(self.timer, 8)
    return 0


cdef int cut_inert_steps(
    ConstellationPartition self, uint32_t state, uint32_t origin
) except -1 nogil:
    """The tau steps between a state and the block that it has left are no longer inert."""
    cdef size_t at = self.lts.offsets[state], end = self.lts.offsets[<size_t>state + 1]
    cdef uint32_t source, unit = self.nodes[state].unit
    while at < end and label_of(self.lts.steps[at]) == 0:
        self.nodes[unit].exits -= self.block_of[target_of(self.lts.steps[at])] == origin
        at += 1
    for at in range(self.rows[2 * <size_t>state], self.rows[2 * <size_t>state + 1]):
        source = self.arrivals[at].source
        if self.block_of[source] == origin:
            unit = self.nodes[source].unit
            self.nodes[unit].exits -= 1
            if self.nodes[unit].exits == 0:
                self.add_bottom(unit)
        spend(self.timer, 4)
    return spend(self.timer, 8)
