# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The main loop, with the constellations of Groote, Jansen, Keiren and Wijs.

A *constellation* is a set of blocks. Once all slices are checked, each block is stable under
each constellation. Then a block of at most half a constellation's states becomes one of its own,
which costs the transitions into it, and the slices that this changes are checked. So each state
is paid for log n times as a target, log m times as the smaller half of a block, and once for
becoming a bottom state.
"""

cimport cython

from mcrl2_cleave.lts.pulse_timer cimport spend
from mcrl2_cleave.lts.minimiser.splitters.halving cimport Halving
from mcrl2_cleave.lts.minimiser.splitters.partition cimport (
    IncomingTransition, Block, ConstellationPartition, is_alone, is_bottom
)
from mcrl2_cleave.lts.minimiser.splitters.slices cimport (
    NONE, SILENT, STRONG, WEAK, Bundle, Slice, Slices, link, unlink
)
from mcrl2_cleave.lts.minimiser.splitters.start cimport start
from mcrl2_cleave.lts.minimiser.splitters.units cimport Units
from mcrl2_cleave.lts.system cimport state_count


cdef bint fits_splitters(Lts lts) noexcept nogil:
    return 2 * (lts.steps.size() + state_count(lts)) < NONE


cdef int refine_by_splitters(
    Lts lts, MinimisationTask task, Array[uint32_t]& block_of, PulseTimer timer
) except -1:
    cdef ConstellationPartition partition = ConstellationPartition()
    partition.lts, partition.rules, partition.timer = lts, task.rules, timer
    partition.table, partition.block_of = Slices(), block_of.data()
    cdef Refiner refiner = Refiner(partition)
    with nogil:
        start(partition, refiner.units)
        while block_of[task.left] == block_of[task.right] and refiner.advance():
            spend(timer, 16)
    return 0


@cython.final
cdef class Refiner:
    cdef ConstellationPartition partition
    cdef Slices table
    cdef Units units
    cdef Halving halving
    cdef Array[uint32_t] transitions  # into the new constellation
    cdef Array[uint32_t] touched  # their bundles

    def __cinit__(self, ConstellationPartition partition):
        self.partition, self.table = partition, partition.table
        self.units = Units(partition)
        self.halving = Halving(partition, self.units)

    cdef bint advance(self) except -1 nogil:
        cdef uint32_t number
        if not self.table.urgent_strong.empty():
            number = self.table.urgent_strong.back()
            self.table.urgent_strong.pop_back()
            self.halving.check_strong(number)
        elif not self.table.doubtful.empty():
            self.check_block(self.table.doubtful.back())
        elif not self.partition.compound.empty():
            self.split_slices(self.detach_small_block())
        elif not self.units.loose.empty():
            self.units.repair()
        else:
            return False
        return True

    cdef int check_block(self, uint32_t block) except -1 nogil:
        cdef const Block* record = &self.partition.blocks[block]
        cdef uint32_t front = self.table.rings[block].front
        cdef const Slice* first
        if record.size > 1 and not record.frozen and front != NONE:
            first = &self.table.slices[front]
            if first.urgent or first.checked < self.partition.nodes[record.newest].born:
                return self.halving.check_weak(front)
        self.table.rings[block].queued = False
        self.table.doubtful.pop_back()
        return 0

    cdef uint32_t detach_small_block(self) except? NONE nogil:
        cdef Block* blocks = self.partition.blocks.data()
        cdef uint32_t* first = &self.partition.constellations[self.partition.compound.back()]
        cdef uint32_t small = first[0], large = blocks[small].neighbour
        cdef uint32_t rest = blocks[large].neighbour
        if blocks[small].size > blocks[large].size:
            small, large = large, small
        first[0], blocks[large].neighbour = large, rest
        if rest == NONE:
            self.partition.compound.pop_back()
        blocks[small].neighbour = NONE
        blocks[small].constellation = <uint32_t>self.partition.constellations.size()
        self.partition.constellations.push_back(small)
        return small

    cdef int split_slices(self, uint32_t block) except -1 nogil:
        """Give the transitions into the block, now a constellation, slices of their own."""
        cdef uint32_t bundle, transition, silent = self.table.rings[block].silent
        self.count_arrivals(block)
        self.table.activate_silent(block)
        for bundle in self.touched:
            self.split_bundle(bundle, silent)
            spend(self.partition.timer, 16)
        for transition in self.transitions:
            bundle = self.partition.bundle_of[transition]
            self.partition.bundle_of[transition] = self.table.bundles[bundle].leaving
        for bundle in self.touched:
            self.table.bundles[bundle].leaving = 0
        return self.table.settle()

    cdef int count_arrivals(self, uint32_t block) except -1 nogil:
        cdef Block record = self.partition.blocks[block]
        cdef size_t place, at, row
        cdef uint32_t bundle
        cdef IncomingTransition arrival
        cdef Bundle* bundles = self.table.bundles.data()
        self.transitions.clear()
        self.touched.clear()
        for place in range(record.start, record.start + record.size):
            row = 2 * <size_t>self.partition.members[place]
            for at in range(self.partition.rows[row], self.partition.rows[row + 2]):
                arrival = self.partition.arrivals[at]
                if not is_alone(self.partition, arrival.source):
                    bundle = self.partition.bundle_of[arrival.transition]
                    if bundles[bundle].leaving == 0:
                        self.touched.push_back(bundle)
                    bundles[bundle].leaving += 1
                    self.transitions.push_back(arrival.transition)
                spend(self.partition.timer, 8)
        return 0

    cdef int split_bundle(self, uint32_t number, uint32_t silent) except -1 nogil:
        """`leaving` changes from how many transitions leave to the bundle that they go to."""
        cdef Bundle bundle = self.table.bundles[number]
        cdef Slice origin = self.table.slices[bundle.slice]
        cdef int kind = STRONG
        if origin.kind != STRONG:
            kind = SILENT if bundle.slice == silent else WEAK
        cdef uint32_t moved = number, twin = self.table.twin_of(bundle.slice, origin.block, kind)
        if kind == STRONG:
            self.table.urge(twin)
        if bundle.leaving < bundle.count:
            moved = self.table.new_bundle(
                bundle.owner, twin, &self.partition.nodes[bundle.owner].bundles
            )
            self.table.bundles[moved].count = bundle.leaving
            self.table.bundles[number].count = bundle.count - bundle.leaving
        else:
            unlink(self.table, number)
            link(self.table, number, twin)
            if kind == STRONG or (origin.kind == WEAK and is_bottom(self.partition, bundle.owner)):
                self.table.add_loser(bundle.slice, bundle.owner)
        self.table.bundles[number].leaving = moved
        return 0
