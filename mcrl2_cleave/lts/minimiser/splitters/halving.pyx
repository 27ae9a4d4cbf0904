# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Splits a block by a slice, at a cost that follows the smaller half.

For a weak slice, two searches go backwards along inert steps at an equal pace: one through the
units that reach the slice, and one through those that avoid it. The first to finish moves.
"""

cimport cython
from libc.stdint cimport uint8_t

from mcrl2_cleave.lts.pulse_timer cimport spend
from mcrl2_cleave.lts.minimiser.splitters.partition cimport Block, StateRecord, is_bottom, swap_into
from mcrl2_cleave.lts.minimiser.splitters.slices cimport NONE, Bundle, Slice

cdef enum:
    UNSEEN
    COUNTED  # `tally` holds its exits that are not yet known to avoid the slice
    AVOIDS  # unless it turns out to have a bundle in the slice
    REACHES


@cython.final
cdef class Halving:
    def __cinit__(self, ConstellationPartition partition, Units units):
        self.partition, self.units = partition, units

    cdef int check_strong(self, uint32_t number) except -1 nogil:
        cdef uint32_t block = self.partition.table.slices[number].block
        cdef Block record = self.partition.blocks[block]
        self.partition.table.slices[number].urgent = False
        if self.partition.table.slices[number].first == NONE:
            self.partition.table.discard(number)
            return 0
        cdef uint32_t count = gather_differing(self, number) if record.size > 1 else 0
        if count == 0 or count == record.size:
            return 0
        cdef uint32_t* members = self.partition.members.data() + record.start
        self.part.clear()
        if count <= record.size // 2:
            self.part.append(members, count)
        else:
            self.part.append(members + count, record.size - count)
        if self.partition.rules.branching:
            dissolve_cut_units(self)
        return self.partition.separate(block, self.part)

    cdef int check_weak(self, uint32_t number) except -1 nogil:
        """The slice must be the front of its ring, and goes to the back."""
        cdef Slice* splitter = &self.partition.table.slices[number]
        cdef uint32_t block = splitter.block
        if splitter.first == NONE:
            self.partition.table.discard(number)
            return 0
        self.part.clear()
        if race(self, number) == AVOIDS:
            list_states(self, self.avoiding, AVOIDS)
        else:
            list_states(self, self.reaching, REACHES)
        forget(self, self.reaching)
        forget(self, self.avoiding)
        forget(self, self.counted)
        splitter.checked, splitter.urgent = self.partition.clock, False
        self.partition.table.rings[block].front = splitter.after
        return 0 if self.part.empty() else self.partition.separate(block, self.part)


cdef uint32_t gather_differing(Halving self, uint32_t number) except? NONE nogil:
    """Bring the owners of a new slice, or an older one's losers, to the start of the block."""
    cdef Slice* splitter = &self.partition.table.slices[number]
    cdef uint32_t start = self.partition.blocks[splitter.block].start, place = start
    cdef uint32_t bundle = NONE if splitter.checked else splitter.first
    cdef uint32_t state = self.partition.table.pop_loser(number)
    while state != NONE:
        if splitter.checked and self.partition.block_of[state] == splitter.block:
            swap_into(self.partition, state, place)
            place += 1
        state = self.partition.table.pop_loser(number)
        spend(self.partition.timer, 4)
    while bundle != NONE:
        swap_into(self.partition, self.partition.table.bundles[bundle].owner, place)
        bundle, place = self.partition.table.bundles[bundle].after, place + 1
        spend(self.partition.timer, 4)
    splitter.checked = 1
    return place - start


cdef int dissolve_cut_units(Halving self) except -1 nogil:
    cdef StateRecord* nodes = self.partition.nodes.data()
    cdef uint32_t state
    for state in self.part:
        nodes[nodes[state].unit].tally = 0
    for state in self.part:
        nodes[nodes[state].unit].tally += 1
    for state in self.part:
        if nodes[state].mate != state:
            if nodes[nodes[state].unit].tally < nodes[nodes[state].unit].size:
                self.units.dissolve(nodes[state].unit)
    return 0


cdef int race(Halving self, uint32_t number) except -1 nogil:
    """The side that is known first. If no unit avoids the slice, nothing is searched."""
    cdef const Slice* splitter = &self.partition.table.slices[number]
    cdef const StateRecord* nodes = self.partition.nodes.data()
    cdef HalfProgress reach = HalfProgress(0, 0, mark_fresh(self, number))
    cdef HalfProgress avoid = HalfProgress(0, 0, self.partition.blocks[splitter.block].newest)
    cdef uint64_t reach_work, avoid_work
    mark_losers(self, number)
    while avoid.done < self.avoiding.size() or find_new_bottom(self, &avoid, splitter.checked):
        avoid_work = avoid.work + nodes[self.avoiding[avoid.done]].weight
        if reach.done < self.reaching.size():
            reach_work = reach.work + nodes[self.reaching[reach.done]].weight
        elif reach.cursor == NONE:
            return REACHES
        else:
            reach_work = reach.work + 1
        if avoid_work <= reach_work:
            spend(self.partition.timer, 4 * (avoid_work - avoid.work))
            visit_avoiding(self, self.avoiding[avoid.done], number)
            avoid.done, avoid.work = avoid.done + 1, avoid_work
            continue
        spend(self.partition.timer, 4 * (reach_work - reach.work))
        reach.work = reach_work
        if reach.done < self.reaching.size():
            visit_predecessors(self, self.reaching[reach.done], REACHES)
            reach.done += 1
        else:
            mark_reaching(self, self.partition.table.bundles[reach.cursor].owner)
            reach.cursor = self.partition.table.bundles[reach.cursor].after
    return AVOIDS


cdef inline int mark_reaching(Halving self, uint32_t unit) except -1 nogil:
    if self.partition.nodes[unit].side != REACHES:
        self.partition.nodes[unit].side = REACHES
        self.reaching.push_back(unit)
    return 0


cdef inline int mark_avoiding(Halving self, uint32_t unit) except -1 nogil:
    self.partition.nodes[unit].side = AVOIDS
    self.avoiding.push_back(unit)
    return 0


cdef uint32_t mark_fresh(Halving self, uint32_t number) except? NONE nogil:
    """Returns the first bundle that was not fresh."""
    cdef Bundle* bundles = self.partition.table.bundles.data()
    cdef uint32_t bundle = self.partition.table.slices[number].first
    while bundle != NONE and bundles[bundle].fresh:
        bundles[bundle].fresh = False
        mark_reaching(self, bundles[bundle].owner)
        bundle = bundles[bundle].after
        spend(self.partition.timer, 4)
    return bundle


cdef int mark_losers(Halving self, uint32_t number) except -1 nogil:
    cdef uint32_t block = self.partition.table.slices[number].block
    cdef uint32_t unit = self.partition.table.pop_loser(number)
    while unit != NONE:
        if self.partition.block_of[unit] == block and is_bottom(self.partition, unit):
            if self.partition.nodes[unit].side == UNSEEN:
                mark_avoiding(self, unit)
        unit = self.partition.table.pop_loser(number)
    return 0


cdef inline bint find_new_bottom(
    Halving self, HalfProgress* avoid, uint64_t checked
) except -1 nogil:
    """Add a bottom unit that was born since the last check and has no fresh bundle."""
    cdef const StateRecord* nodes = self.partition.nodes.data()
    cdef uint32_t unit
    while avoid.cursor != NONE and nodes[avoid.cursor].born > checked:
        unit, avoid.cursor = avoid.cursor, nodes[avoid.cursor].older
        if nodes[unit].side == UNSEEN:
            mark_avoiding(self, unit)
            return True
    return False


cdef int visit_avoiding(Halving self, uint32_t unit, uint32_t number) except -1 nogil:
    """Finding a bundle is work lost, but then the unit becomes bottom, which happens once."""
    cdef const StateRecord* node = &self.partition.nodes[unit]
    cdef uint32_t bundle = node.bundles if node.exits else NONE
    while bundle != NONE:
        if self.partition.table.bundles[bundle].slice == number:
            return mark_reaching(self, unit)
        bundle = self.partition.table.bundles[bundle].sibling
    return visit_predecessors(self, unit, AVOIDS)


cdef inline int visit_predecessors(Halving self, uint32_t unit, uint8_t side) except -1 nogil:
    cdef StateRecord* nodes = self.partition.nodes.data()
    cdef const uint32_t* block_of = self.partition.block_of
    cdef size_t at, state = unit
    cdef uint32_t source
    while True:
        for at in range(self.partition.rows[2 * state], self.partition.rows[2 * state + 1]):
            source = self.partition.arrivals[at].source
            if block_of[source] != block_of[unit] or nodes[source].unit == unit:
                continue
            source = nodes[source].unit
            if side == REACHES:
                mark_reaching(self, source)
            else:
                count_exit(self, source)
        state = nodes[state].mate
        if state == unit:
            return 0


cdef inline int count_exit(Halving self, uint32_t unit) except -1 nogil:
    cdef StateRecord* node = &self.partition.nodes[unit]
    if node.side == UNSEEN:
        node.side, node.tally = COUNTED, node.exits
        self.counted.push_back(unit)
    if node.side == COUNTED:
        node.tally -= 1
        if node.tally == 0:
            mark_avoiding(self, unit)
    return 0


cdef int list_states(Halving self, Array[uint32_t]& units, uint8_t side) except -1 nogil:
    cdef const StateRecord* nodes = self.partition.nodes.data()
    cdef uint32_t unit, state
    for unit in units:
        if nodes[unit].side == side:
            state = unit
            for _ in range(nodes[unit].size):
                self.part.push_back(state)
                state = nodes[state].mate
    return 0


cdef inline void forget(Halving self, Array[uint32_t]& units) noexcept nogil:
    cdef uint32_t unit
    for unit in units:
        self.partition.nodes[unit].side = UNSEEN
    units.clear()
