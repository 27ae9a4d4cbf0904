# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""A breadth-first search on several threads, for the product and for the built-in engine.

Threads expand batches of states side by side, and commit them one at a time in the order of the
states. Only a commit numbers new states or decides to stop, and it does so row by row, so the
numbering and every stopping point are those of a plain sequential search.
"""

from mcrl2_cleave.lts.machine cimport prefetch
from mcrl2_cleave.lts.threads.work_queue cimport share

cdef enum:
    AHEAD = 8  # how many insertions lie between a prefetch and its use
    WORTH_THREADS = 4  # batches waiting, for which threads are started


cdef class Rows:
    cdef int enlarge(self, size_t width) except -1 nogil:
        cdef size_t size = 2 * self.steps.size() + 64
        self.targets.resize(size * width)
        self.codes.resize(size)
        self.missing.resize(size)
        # Last, because its size says that the others have room.
        self.steps.resize(size)
        return 0

    cdef int expand(self, StateTable table, PulseTimer timer) except -1 nogil:
        raise NotImplementedError

    cdef void look_up(self, StateTable table) noexcept nogil:
        if self.for_shards:
            return
        self.numbered = 0
        self.missing_count = table.find_all(
            self.targets.data(), self.codes.data(), self.count,
            self.steps.data(), self.missing.data(),
        )

    cdef void number_targets(self, StateTable table, size_t end) noexcept nogil:
        cdef size_t at
        cdef Step* steps = self.steps.data()
        while self.numbered < self.missing_count and self.missing[self.numbered] < end:
            if self.numbered + AHEAD < self.missing_count:
                at = self.missing[self.numbered + AHEAD]
                prefetch(table.index.slots + (self.codes[at] & table.index.slot_mask))
            at = self.missing[self.numbered]
            steps[at] += table.add(self.targets.data() + at * table.index.width, self.codes[at])
            self.numbered += 1


cdef class Frontier:
    def __cinit__(self):
        self.found = self.stride = 1

    cdef int equip(self, list batches) except -1:
        """Their number says how far the others can get ahead of a thread that is held up."""
        self.batches = batches
        self.mutex = Mutex() if len(batches) > 1 else None
        self.ring.clear()
        for batch in batches:
            self.ring.push_back(<void*>batch)
        return 0

    cdef int commit(self, Rows batch, PulseTimer timer) except -1 nogil:
        raise NotImplementedError

    cdef bint has_room(self, size_t steps) noexcept nogil:
        if self.table.count + steps > self.table.capacity:
            self.room_wanted, self.halted = steps, True
            return False
        return True

    cdef bint worth_threads(self) noexcept nogil:
        return self.threads > 1 and self.found - self.passed >= WORTH_THREADS * self.stride

    cdef int resume(self, PulseTimer timer) except -1 nogil:
        if self.room_wanted or self.table.indexed < self.table.count:
            self.table.make_room(self.room_wanted, self.threads, timer)
        self.room_wanted = self.oldest = self.newest = 0
        self.found, self.claimed, self.halted = self.table.count, self.passed, False
        return 0

    cdef int step_alone(self, PulseTimer timer) except -1 nogil:
        cdef void* batch = self.ring[0]
        claim(self, <Rows>batch, self.stride)
        (<Rows>batch).expand(self.table, timer)
        self.commit(<Rows>batch, timer)
        self.claimed = self.passed
        return 0

    cdef int work_together(self, PulseTimer timer) except -1 nogil:
        """Until a commit halts, or too few states are waiting."""
        return share(serve, <void*>self, self.threads, self.threads, timer)


cdef int serve(void* frontier, size_t item, size_t thread, PulseTimer timer) except -1 nogil:
    try:
        return take_turns(<Frontier>frontier, timer)
    finally:
        (<Frontier>frontier).halted = True


cdef int take_turns(Frontier self, PulseTimer timer) except -1 nogil:
    """One thread's share. The mutex guards all that threads share, except table lookups."""
    cdef void* batch = NULL
    cdef bint halted = False
    while not halted:
        self.mutex.acquire(timer)
        halted = True
        try:
            if batch:
                (<Rows>batch).ready = True
            commit_ready(self, timer)
            batch, halted = claim_next(self), self.halted
        finally:
            if halted:
                self.halted = True
            self.mutex.release()
        if batch:
            (<Rows>batch).expand(self.table, timer)
        elif not halted:
            self.mutex.nap(timer)
    return 0


cdef int commit_ready(Frontier self, PulseTimer timer) except -1 nogil:
    cdef void* batch
    while self.oldest < self.newest and not self.halted:
        batch = self.ring[self.oldest % self.ring.size()]
        if not (<Rows>batch).ready:
            break
        # A batch is stale if one before it was cut short.
        if (<Rows>batch).first == self.passed:
            self.commit(<Rows>batch, timer)
            if self.passed < (<Rows>batch).stop:
                self.claimed = self.passed
        self.oldest += 1
        if 2 * (self.found - self.passed) <= self.stride:
            self.halted = True
    return 0


cdef void* claim_next(Frontier self) noexcept nogil:
    if self.halted or self.claimed == self.found or self.newest == self.oldest + self.ring.size():
        return NULL
    cdef void* batch = self.ring[self.newest % self.ring.size()]
    claim(self, <Rows>batch, min(self.stride, (self.found - self.passed) // self.threads + 1))
    self.newest += 1
    return batch


cdef inline void claim(Frontier self, Rows batch, uint64_t rows) noexcept nogil:
    batch.first, batch.ready = self.claimed, False
    batch.stop = self.claimed = min(self.claimed + rows, self.found)
