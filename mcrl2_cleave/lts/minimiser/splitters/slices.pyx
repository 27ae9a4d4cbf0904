# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The transitions, sorted by what they could split.

A *slice* holds the transitions from one block with one label into one constellation. It is a
list of *bundles*, one for each owner of such transitions. An owner whose bundle has left is a
*loser* of the slice until the slice is next checked. Every operation takes constant time.
"""

cimport cython


@cython.final
cdef class Slices:
    def __cinit__(self):
        self.spare_bundle = self.spare_slice = self.spare_loser = NONE

    cdef uint32_t new_slice(self, uint32_t block, uint8_t kind) except? NONE nogil:
        """Urgent, unless it is strong: only the caller knows whether that one is stable."""
        cdef uint32_t number = self.spare_slice
        if number == NONE:
            number = <uint32_t>self.slices.size()
            self.slices.resize(number + 1)
        else:
            self.spare_slice = self.slices[number].after
        self.slices[number] = Slice(0, block, NONE, NONE, NONE, NONE, NONE, NONE, kind, False)
        if kind == SILENT:
            self.rings[block].silent = number
        elif kind == DIVERGENT:
            self.rings[block].divergent = number
        if kind == WEAK or kind == DIVERGENT:
            self.urge(number)
        return number

    cdef uint32_t twin_of(self, uint32_t origin, uint32_t block, uint8_t kind) except? NONE nogil:
        cdef uint32_t twin = self.slices[origin].twin
        if twin == NONE:
            twin = self.new_slice(block, kind)
            self.slices[origin].twin = twin
            self.twinned.push_back(origin)
        return twin

    cdef int settle(self) except -1 nogil:
        """Forget the twins, and discard the slices that all bundles have left."""
        cdef uint32_t number
        cdef Slice* origin
        for number in self.twinned:
            origin = &self.slices[number]
            origin.twin = NONE
            if origin.first == NONE and not (origin.kind == STRONG and origin.urgent):
                self.discard(number)
        self.twinned.clear()
        return 0

    cdef void discard(self, uint32_t number) noexcept nogil:
        cdef Ring* ring = &self.rings[self.slices[number].block]
        while self.pop_loser(number) != NONE:
            pass
        leave_ring(self, number)
        if ring.silent == number:
            ring.silent = NONE
        if ring.divergent == number:
            ring.divergent = NONE
        self.slices[number].after, self.spare_slice = self.spare_slice, number

    cdef int urge(self, uint32_t number) except -1 nogil:
        """Have the slice checked."""
        cdef Slice* urged = &self.slices[number]
        if urged.urgent:
            return 0
        urged.urgent = True
        if urged.kind == STRONG:
            self.urgent_strong.push_back(number)
            return 0
        leave_ring(self, number)
        cdef uint32_t front = self.rings[urged.block].front
        urged.before = urged.after = self.rings[urged.block].front = number
        if front != NONE:
            urged.before, urged.after = self.slices[front].before, front
            self.slices[urged.before].after = self.slices[front].before = number
        return doubt(self, urged.block)

    cdef int activate_silent(self, uint32_t block) except -1 nogil:
        """The block has left the constellation that its silent steps lead into."""
        cdef uint32_t number = self.rings[block].silent
        if number != NONE:
            self.rings[block].silent = NONE
            self.slices[number].kind = WEAK
            self.urge(number)
        return 0

    cdef uint32_t new_bundle(
        self, uint32_t owner, uint32_t number, uint32_t* siblings
    ) except? NONE nogil:
        """An empty bundle in the slice, added to the owner's list `siblings`."""
        cdef uint32_t bundle = self.spare_bundle
        if bundle == NONE:
            bundle = <uint32_t>self.bundles.size()
            self.bundles.resize(bundle + 1)
        else:
            self.spare_bundle = self.bundles[bundle].sibling
        self.bundles[bundle] = Bundle(owner, 0, number, NONE, NONE, siblings[0], 0, True)
        link(self, bundle, number)
        siblings[0] = self.slices[number].latest = bundle
        return bundle

    cdef void drop_bundles(self, uint32_t* siblings) noexcept nogil:
        """Slices that become empty stay until they are next checked."""
        cdef uint32_t bundle
        while siblings[0] != NONE:
            bundle = siblings[0]
            unlink(self, bundle)
            siblings[0] = self.bundles[bundle].sibling
            self.bundles[bundle].slice = NONE
            self.bundles[bundle].sibling, self.spare_bundle = self.spare_bundle, bundle

    cdef int add_loser(self, uint32_t number, uint32_t owner) except -1 nogil:
        cdef uint32_t loser = self.spare_loser
        if loser == NONE:
            loser = <uint32_t>self.losers.size()
            self.losers.resize(loser + 1)
        else:
            self.spare_loser = self.losers[loser].after
        self.losers[loser] = Loser(owner, self.slices[number].losers)
        self.slices[number].losers = loser
        return self.urge(number)

    cdef uint32_t pop_loser(self, uint32_t number) noexcept nogil:
        """NONE if there is none. A loser may have left the block since."""
        cdef uint32_t loser = self.slices[number].losers
        if loser == NONE:
            return NONE
        self.slices[number].losers = self.losers[loser].after
        self.losers[loser].after, self.spare_loser = self.spare_loser, loser
        return self.losers[loser].owner


cdef inline void leave_ring(Slices self, uint32_t number) noexcept nogil:
    cdef Slice* leaving = &self.slices[number]
    if leaving.before == NONE:
        return
    self.slices[leaving.before].after = leaving.after
    self.slices[leaving.after].before = leaving.before
    if self.rings[leaving.block].front == number:
        self.rings[leaving.block].front = NONE if leaving.after == number else leaving.after
    leaving.before = NONE
