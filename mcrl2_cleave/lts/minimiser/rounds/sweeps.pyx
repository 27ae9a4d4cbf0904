# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""A round with many dirty states, on all threads.

Blocks are independent within a round, so they are dealt into *buckets* that are classified one by
one, each with a small table. The other phases go through the states in *chunks*.

The states of a bucket lie all over the system. If that is on disk, each bucket would read the whole
file, so one pass first copies the rows to their buckets.
"""

cimport cython
from libc.stdint cimport UINT32_MAX
from libc.string cimport memcpy, memset
from libcpp.algorithm cimport sort

from mcrl2_cleave.lts.arrays cimport View
from mcrl2_cleave.lts.bitset cimport has_bit, set_bit
from mcrl2_cleave.lts.pulse_timer cimport spend
from mcrl2_cleave.lts.machine cimport fetch_add, lowest_bit
from mcrl2_cleave.lts.minimiser.rounds.blocks cimport has_record
from mcrl2_cleave.lts.minimiser.rounds.signatures cimport Classifier, Bucket
from mcrl2_cleave.lts.threads.work_queue cimport share
from mcrl2_cleave.lts.system cimport blank, target_of

cdef enum:
    CHUNK_WORDS = 512  # of a bit set
    MOST_BUCKETS = 256
    BUCKET_STATES = 1 << 18  # dirty ones, if there are blocks enough to make their tables large
    FEW_BLOCKS = 1 << 10


@cython.final
cdef class ParallelRound:
    def __cinit__(self, Blocks blocks, Predecessors predecessors):
        self.blocks, self.predecessors = blocks, predecessors
        self.marked.resize(blocks.alone.size())
        self.postponed.resize(blocks.alone.size())
        self.moved.resize(blocks.alone.size())
        self.chunks = (blocks.alone.size() + CHUNK_WORDS - 1) // CHUNK_WORDS

    cdef int examine(self, size_t dirty, PulseTimer timer) except -1 nogil:
        self.buckets, self.count = 1, 0
        self.work += self.marked.size()
        while self.buckets < min(self.blocks.recorded, MOST_BUCKETS) and (
            self.buckets < 4 * (self.threads - 1)
            or (self.blocks.recorded > FEW_BLOCKS and self.buckets * BUCKET_STATES < dirty)
        ):
            self.buckets *= 2
        self.ends.resize(self.chunks * self.buckets)
        share(count_chunk, <void*>self, self.chunks, self.threads, timer)
        lay_out(self)
        share(deal_chunk, <void*>self, self.chunks, self.threads, timer)
        if self.buckets > 1 and self.predecessors.lts.steps.on_disk():
            lay_out_copies(self, timer)
            share(copy_chunk, <void*>self, self.chunks, self.threads, timer)
            self.copies.steps.set_settled(True)
        share(split_bucket, <void*>self, self.buckets, self.threads, timer)
        if self.copies is not None:
            with gil:
                self.copies = None
        return share(move_chunk, <void*>self, self.chunks, self.threads, timer)

    cdef int mark_by_scan(self, PulseTimer timer) except -1 nogil:
        self.count = 0
        return share(scan_chunk, <void*>self, self.chunks, self.threads, timer)

    cdef int mark_predecessors(self, PulseTimer timer) except -1 nogil:
        self.count = 0
        return share(mark_chunk, <void*>self, self.chunks, self.threads, timer)

    cdef int list_moved(self, size_t first, size_t end, Array[uint32_t]& out) except -1 nogil:
        """Those in a range of the words of `moved`."""
        cdef size_t word
        cdef uint64_t bits
        out.clear()
        for word in range(first, end):
            bits = self.moved[word]
            while bits:
                out.push_back(<uint32_t>(64 * word + lowest_bit(bits)))
                bits &= bits - 1
        return 0


cdef inline size_t end_of(ParallelRound self, size_t chunk) noexcept nogil:
    return min((chunk + 1) * CHUNK_WORDS, self.marked.size())


cdef inline uint64_t postpone(ParallelRound self, size_t word, uint64_t dirty) noexcept nogil:
    cdef uint64_t sluggish, bits = 0
    while dirty:
        sluggish = self.blocks.sluggish[self.blocks.block_of[64 * word + lowest_bit(dirty)]]
        bits |= sluggish << lowest_bit(dirty)
        dirty &= dirty - 1
    self.postponed[word] |= bits
    if bits and not self.any_postponed:
        self.any_postponed = True
    return bits


cdef inline void deal(ParallelRound self, size_t chunk, bint counting) noexcept nogil:
    cdef const uint32_t* block_of = self.blocks.block_of
    cdef uint32_t* states = self.states.data()
    cdef size_t[MOST_BUCKETS] cursors
    cdef size_t word, state, bucket, mask = self.buckets - 1
    cdef uint64_t bits
    for bucket in range(self.buckets):
        cursors[bucket] = 0 if counting else self.ends[chunk * self.buckets + bucket]
    for word in range(chunk * CHUNK_WORDS, end_of(self, chunk)):
        bits = self.marked[word] & ~self.blocks.alone[word] & ~self.postponed[word]
        if counting and not self.thorough:
            bits &= ~postpone(self, word, bits)
        while bits:
            state = 64 * word + lowest_bit(bits)
            bucket = block_of[state] & mask
            if not counting:
                states[cursors[bucket]] = <uint32_t>state
            cursors[bucket] += 1
            bits &= bits - 1
    memcpy(&self.ends[chunk * self.buckets], cursors, self.buckets * sizeof(size_t))


cdef int count_chunk(void* work, size_t chunk, size_t thread, PulseTimer timer) except -1 nogil:
    deal(<ParallelRound>work, chunk, True)
    return spend(timer, 16 * CHUNK_WORDS)


cdef int deal_chunk(void* work, size_t chunk, size_t thread, PulseTimer timer) except -1 nogil:
    deal(<ParallelRound>work, chunk, False)
    return spend(timer, 16 * CHUNK_WORDS)


cdef int lay_out(ParallelRound self) except -1 nogil:
    """Turn the counts in `ends` into starts, which dealing turns into ends."""
    cdef size_t bucket, chunk, total = 0
    cdef size_t* entry
    self.starts.clear()
    self.by_size.clear()
    for bucket in range(self.buckets):
        self.starts.push_back(total)
        for chunk in range(self.chunks):
            entry = &self.ends[chunk * self.buckets + bucket]
            entry[0], total = total, total + entry[0]
        self.by_size.push_back((total - self.starts.back()) * MOST_BUCKETS + bucket)
    sort(self.by_size.begin(), self.by_size.end())
    self.states.resize(total)
    self.answers.resize(total)
    return 0


cdef inline size_t start_of(ParallelRound self, size_t chunk, size_t bucket) noexcept nogil:
    return self.ends[(chunk - 1) * self.buckets + bucket] if chunk else self.starts[bucket]


cdef int lay_out_copies(ParallelRound self, PulseTimer timer) except -1 nogil:
    cdef View offsets = self.predecessors.lts.offsets.view()
    cdef size_t place, state, total = 0
    with gil:
        self.copies = blank()
    self.copies.offsets.admit(self.predecessors.lts.steps.size() | UINT32_MAX)
    self.copies.offsets.resize(self.states.size() + 1)
    for place in range(self.states.size()):
        state = self.states[place]
        total += offsets[state + 1] - offsets[state]
        self.copies.offsets.set(place + 1, total)
        spend(timer, 2)
    self.copies.steps.admit(self.predecessors.lts.steps.admitted())
    self.copies.steps.resize(total)
    return 0


cdef int copy_chunk(void* work, size_t chunk, size_t thread, PulseTimer timer) except -1 nogil:
    return copy_rows(<ParallelRound>work, chunk, timer)


cdef int copy_rows(ParallelRound self, size_t chunk, PulseTimer timer) except -1 nogil:
    cdef View offsets = self.predecessors.lts.offsets.view(), places = self.copies.offsets.view()
    cdef View steps = self.predecessors.lts.steps.view(), copies = self.copies.steps.view()
    cdef size_t bucket, place, at, source, start, count
    for bucket in range(self.buckets):
        for place in range(start_of(self, chunk, bucket), self.ends[chunk * self.buckets + bucket]):
            source, start = offsets[self.states[place]], places[place]
            count = places[place + 1] - start
            for at in range(count):
                copies.set(start + at, steps[source + at])
            spend(timer, 1 + count)
    return 0


cdef int split_bucket(void* work, size_t item, size_t thread, PulseTimer timer) except -1 nogil:
    cdef uint64_t entry = (<ParallelRound>work).by_size[(<ParallelRound>work).buckets - 1 - item]
    cdef size_t start = (<ParallelRound>work).starts[entry % MOST_BUCKETS]
    cdef void* classifier = (<ParallelRound>work).classifiers[thread]
    cdef Bucket bucket = Bucket(
        (<ParallelRound>work).states.data() + start,
        (<ParallelRound>work).answers.data() + start,
        entry // MOST_BUCKETS,
        NULL,
        start,
    )
    if (<ParallelRound>work).copies is not None:
        bucket.copies = <void*>(<ParallelRound>work).copies
    (<Classifier>classifier).classify(bucket, timer)
    return (<ParallelRound>work).blocks.split(<Classifier>classifier, timer)


cdef int move_chunk(void* work, size_t chunk, size_t thread, PulseTimer timer) except -1 nogil:
    cdef size_t word, first = chunk * CHUNK_WORDS, end = end_of(<ParallelRound>work, chunk)
    memset(&(<ParallelRound>work).moved[first], 0, 8 * (end - first))
    cdef size_t count = move_dirty(<ParallelRound>work, chunk)
    if (<ParallelRound>work).blocks.clean_may_move:
        count += move_clean(<ParallelRound>work, chunk)
    for word in range(first, end):
        (<ParallelRound>work).marked[word] = (
            (<ParallelRound>work).blocks.alone[word] | (<ParallelRound>work).postponed[word]
        )
    fetch_add(&(<ParallelRound>work).count, count)
    return spend(timer, 64 * CHUNK_WORDS)


cdef size_t move_dirty(ParallelRound self, size_t chunk) noexcept nogil:
    cdef uint32_t* block_of = self.blocks.block_of
    cdef uint64_t* moved = self.moved.data()
    cdef size_t bucket, place, count = 0
    cdef uint32_t state
    cdef uint64_t moves
    for bucket in range(self.buckets):
        for place in range(start_of(self, chunk, bucket), self.ends[chunk * self.buckets + bucket]):
            state = self.states[place]
            moves = block_of[state] != self.answers[place]
            block_of[state] = self.answers[place]
            moved[state >> 6] |= moves << (state & 63)
            count += moves
    return count


cdef size_t move_clean(ParallelRound self, size_t chunk) noexcept nogil:
    cdef size_t word, count = 0, alone_count = 0
    cdef uint32_t state, continued_in
    cdef uint64_t bits
    for word in range(chunk * CHUNK_WORDS, end_of(self, chunk)):
        bits = ~self.marked[word]
        while bits:
            state = <uint32_t>(64 * word + lowest_bit(bits))
            bits &= bits - 1
            continued_in = self.blocks.records[self.blocks.block_of[state]].continued_in
            if continued_in:
                self.blocks.block_of[state] = continued_in
                set_bit(self.moved.data(), state)
                count += 1
                if not has_record(self.blocks, continued_in):
                    set_bit(self.blocks.alone.data(), state)
                    alone_count += 1
    fetch_add(&self.blocks.alone_count, alone_count)
    return count


cdef int scan_chunk(void* work, size_t chunk, size_t thread, PulseTimer timer) except -1 nogil:
    cdef View offsets = (<ParallelRound>work).predecessors.lts.offsets.view()
    cdef View steps = (<ParallelRound>work).predecessors.lts.steps.view()
    cdef const uint64_t* moved = (<ParallelRound>work).moved.data()
    cdef uint64_t* marked = (<ParallelRound>work).marked.data()
    cdef size_t at, count = 0, state = 64 * chunk * CHUNK_WORDS, start = offsets[state]
    cdef size_t end = offsets[min(state + 64 * CHUNK_WORDS, (<ParallelRound>work).blocks.states)]
    for at in range(start, end):
        if has_bit(moved, target_of(steps[at])):
            while offsets[state + 1] <= at:
                state += 1
            count += not has_bit(marked, <uint32_t>state)
            set_bit(marked, <uint32_t>state)
    fetch_add(&(<ParallelRound>work).count, count)
    return spend(timer, end - start)


cdef int mark_chunk(void* work, size_t chunk, size_t thread, PulseTimer timer) except -1 nogil:
    cdef Array[uint32_t] moved, dirty
    (<ParallelRound>work).list_moved(chunk * CHUNK_WORDS, end_of(<ParallelRound>work, chunk), moved)
    cdef size_t spent = (<ParallelRound>work).predecessors.mark(
        moved.data(), moved.size(), (<ParallelRound>work).marked.data(), dirty, timer
    )
    fetch_add(&(<ParallelRound>work).work, spent)
    fetch_add(&(<ParallelRound>work).count, dirty.size())
    return 0
