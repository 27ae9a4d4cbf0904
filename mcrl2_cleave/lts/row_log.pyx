# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Collects the rows of consecutive states when their total size is not known in advance.

The steps lie in segments, because a vector that doubles briefly needs twice the memory.
"""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize

from mcrl2_cleave.lts.machine cimport reserve_large
from mcrl2_cleave.lts.system cimport Transition, from_rows, label_of, target_of

# Large enough that allocators hand a freed segment back to the system.
cdef size_t SEGMENT_STEPS = 5 << 20


@cython.final
cdef class RowLog:
    def __cinit__(self):
        self.offsets.push_back(0)
        self.segments.resize(1)

    cdef int reserve(self, size_t rows, size_t steps) except -1 nogil:
        """After this, appending so much cannot fail."""
        cdef vector[Step]* last = &self.segments.back()
        cdef size_t size = max(steps, min(<size_t>self.offsets.back(), SEGMENT_STEPS))
        if self.offsets.size() + rows > self.offsets.capacity():
            self.offsets.reserve(2 * self.offsets.size() + rows)
        if last.size() + steps > last.capacity():
            self.segments.resize(self.segments.size() + 1)
            reserve_large(self.segments.back(), size)
        return 0

    cdef int append(self, const size_t* ends, size_t rows, const Step* steps) except -1 nogil:
        cdef vector[Step]* last = &self.segments.back()
        cdef uint64_t start = self.offsets.back()
        cdef size_t row
        for row in range(rows):
            self.offsets.push_back(start + ends[row])
        last.insert(last.end(), steps, steps + (self.offsets.back() - start))
        return 0

    cdef bytes drain(self):
        cdef bytes data = PyBytes_FromStringAndSize(NULL, self.offsets.back() * sizeof(Transition))
        cdef Transition* out = <Transition*>PyBytes_AS_STRING(data)
        cdef size_t segment, at, row = 0, written = 0
        cdef Step step
        with nogil:
            for segment in range(self.segments.size()):
                for at in range(self.segments[segment].size()):
                    while self.offsets[row + 1] == written:
                        row += 1
                    step = self.segments[segment][at]
                    out[written] = Transition(self.first + row, label_of(step), target_of(step))
                    written += 1
            self.first += self.offsets.size() - 1
            self.offsets.resize(1)
            self.segments.back().clear()
            while self.segments.size() > 1:
                self.segments.pop_front()
        return data

    cdef Lts take(self):
        """The system of all the rows. The log cannot be used afterwards."""
        cdef vector[Step] steps
        cdef vector[Step]* oldest
        with nogil:
            reserve_large(steps, self.offsets.back())
            while not self.segments.empty():
                oldest = &self.segments.front()
                steps.insert(steps.end(), oldest.begin(), oldest.end())
                self.segments.pop_front()
        return from_rows(self.offsets, steps)
