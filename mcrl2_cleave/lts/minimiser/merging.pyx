# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Renumbers the states of a system, joining the rows of those that get one number."""

cimport cython
from libcpp.vector cimport vector

from mcrl2_cleave.lts.arrays cimport View
from mcrl2_cleave.lts.pulse_timer cimport spend
from mcrl2_cleave.lts.machine cimport prefetch
from mcrl2_cleave.lts.threads.work_queue cimport share
from mcrl2_cleave.lts.system cimport (
    Step, append_rows, blank, label_of, sort_distinct, step_of, target_of
)

cdef enum:
    AHEAD = 8  # how many states lie between a prefetch and its use
    PIECE = 1 << 16  # about how many states and steps a thread takes at a time
    PIECES_PER_THREAD = 8  # before their rows are appended


cdef Lts merge_rows(
    Lts lts, Array[uint32_t]& order, const uint32_t* numbers, bint tau_loops, size_t threads,
    PulseTimer timer,
):
    cdef Lts merged = blank()
    cdef MergeJob piece
    cdef vector[void*] wave
    cdef size_t start = 0, stride = PIECE // (1 + lts.steps.size() // lts.offsets.size()) + 1
    cdef size_t most = 1 if threads == 1 else PIECES_PER_THREAD * threads
    pieces = [MergeJob(lts, tau_loops) for _ in range(min(most, order.size() // stride + 1))]
    merged.steps.admit(numbers[order.back()])
    while start < order.size():
        wave.clear()
        for piece in pieces:
            piece.numbers, piece.states = numbers, order.data() + start
            start = min(start + stride, order.size())
            while start < order.size() and numbers[order[start]] == numbers[order[start - 1]]:
                start += 1
            piece.count = order.data() + start - piece.states
            wave.push_back(<void*>piece)
        with nogil:
            share(merge_piece, wave.data(), wave.size(), threads, timer)
        for piece in pieces:
            append_rows(merged, piece.ends.data(), piece.ends.size(), piece.steps.data())
    return merged


cdef int merge_piece(void* wave, size_t item, size_t thread, PulseTimer timer) except -1 nogil:
    return (<MergeJob>(<void**>wave)[item]).merge(timer)


@cython.final
cdef class MergeJob:
    cdef Lts lts
    cdef bint tau_loops
    cdef const uint32_t* numbers
    cdef const uint32_t* states
    cdef size_t count
    cdef Array[size_t] ends
    cdef Array[Step] steps

    def __cinit__(self, Lts lts, bint tau_loops):
        self.lts, self.tau_loops = lts, tau_loops

    cdef int merge(self, PulseTimer timer) except -1 nogil:
        cdef View offsets = self.lts.offsets.view(), steps = self.lts.steps.view()
        cdef const uint32_t* states = self.states
        cdef size_t place, at, first, last, start = 0, end = 0, sorted_end = 0, rows = 0
        cdef Step step, dropped
        cdef Step* out
        cdef bint complete
        self.ends.reserve(self.count)
        for place in range(self.count):
            if place + 2 * AHEAD < self.count:
                prefetch(offsets.address(states[place + 2 * AHEAD]))
                prefetch(steps.address(offsets[states[place + AHEAD]]))
            first, last = offsets[states[place]], offsets[<size_t>states[place] + 1]
            self.steps.reserve(end + last - first)
            out = self.steps.data()
            dropped = ~<Step>0 if self.tau_loops else step_of(0, self.numbers[states[place]])
            for at in range(first, last):
                step = steps[at]
                out[end] = step = step_of(label_of(step), self.numbers[target_of(step)])
                end += step != dropped
            complete = place + 1 == self.count or (
                self.numbers[states[place + 1]] != self.numbers[states[place]]
            )
            # The row of a large cycle is mostly repeats, which are not left to pile up.
            if complete or end - start > 2 * (sorted_end - start) + PIECE:
                sorted_end = end = start + sort_distinct(out + start, end - start)
            if complete:
                self.ends[rows] = start = end
                rows += 1
            spend(timer, 4 + last - first)
        self.ends.resize(rows)
        return 0
