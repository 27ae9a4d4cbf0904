# distutils: language = c++
# distutils: include_dirs = mcrl2_cleave/lts
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The values that sum variables can take, cached on the variables that decide them."""

cimport cython
from libc.string cimport memcpy

from mcrl2_cleave.data.meter cimport spend
from mcrl2_cleave.engines.builtin.caches cimport (
    Register, empty_array, find, latest, publish, published
)
from mcrl2_cleave.engines.builtin.cells cimport FALSE, UNDEFINED_UNSOLVED, read, truth_of
from mcrl2_cleave.engines.builtin.python_lock cimport MISSING, PythonLock, owe, call_python
from mcrl2_cleave.lts.arrays cimport Array

cdef size_t MOST_LISTED = 1 << 24

# The argument of `keep_filtered`: a level, and the list of choices that it is to cache.
cdef struct Filtered:
    void* level
    Array[uint32_t]* words


@cython.final
cdef class Level(Cache):
    def __cinit__(self, tuple variables, tuple reads, Cell guard, solve):
        if (guard is None) == (solve is None):
            raise TypeError("a level has either a guard or a solver")
        self.watch(reads)
        self.variables, self.guard, self.solve = variables, guard, solve
        for variable in variables:
            self.variable_slots.push_back((<Register?>variable).slot)
        self.rows = self.lists = empty_array()

    def add_row(self, values):
        cdef Array[uint32_t] numbers
        add_numbers(self, values, numbers)
        self.extend(&self.rows, (self.row_count + 1) * numbers.size())
        if not numbers.empty():
            memcpy(
                self.rows + 1 + self.row_count * numbers.size(), numbers.data(), 4 * numbers.size()
            )
        publish(&self.row_count, self.row_count + 1)

    cdef const Choices* choose(self, ThreadState* thread, uint32_t rows) except NULL nogil:
        cdef uint32_t place = find(self, thread.current)
        cdef const Choices* known = NULL
        rows = min(rows, published(&self.row_count))
        if place != MISSING:
            known = <const Choices*>(latest(&self.lists) + 1 + place)
            if known.tried >= rows:
                return known
        if self.guard is None:
            call_python(thread, solve, <void*>self)
        else:
            filter_rows(self, thread, known, rows)
        return <const Choices*>(latest(&self.lists) + 1 + thread.answer)

    cdef bint is_full(self) noexcept:
        return Cache.is_full(self) or self.listed >= MOST_LISTED

    cdef int forget(self) except -1:
        Cache.forget(self)
        self.listed = 0
        return self.replace(&self.lists, empty_array())


cdef int add_numbers(Level self, values, Array[uint32_t]& words) except -1:
    cdef Register variable
    for variable, value in zip(self.variables, values, strict=True):
        words.push_back(variable.number(value))
    return 0


cdef int filter_rows(
    Level self, ThreadState* thread, const Choices* known, uint32_t rows
) except -1 nogil:
    cdef size_t width = self.variable_slots.size()
    cdef const uint32_t* numbers = latest(&self.rows) + 1
    cdef uint32_t row, truth
    cdef Array[uint32_t] words
    words.resize(2)
    if known:
        words.append(<const uint32_t*>(known + 1), known.count * (2 + width))
    for row in range(known.tried if known else 0, rows):
        owe(thread, 15)
        load(self, numbers + row * width, thread)
        truth = read(<void*>self.guard, thread)
        if truth != FALSE:
            words.push_back(row)
            words.push_back(truth)
            words.append(numbers + row * width, width)
    words[1] = rows
    cdef Filtered filtered = Filtered(<void*>self, &words)
    return call_python(thread, keep_filtered, &filtered)


cdef int keep_filtered(void* argument, ThreadState* thread) except -1:
    return keep(<Level>(<Filtered*>argument).level, (<Filtered*>argument).words[0], thread)


cdef int solve(void* argument, ThreadState* thread) except -1:
    cdef Level self = <Level>argument
    cdef Array[uint32_t] words
    # Another thread may have got here first.
    thread.answer = find(self, thread.current)
    if thread.answer != MISSING:
        return 0
    words.resize(2)
    for values, verdict in self.solve(*self.arguments(thread)):
        words.push_back(0)
        if values is None:
            words.push_back(UNDEFINED_UNSOLVED)
            words.resize(words.size() + self.variable_slots.size())
        else:
            words.push_back(truth_of(verdict))
            add_numbers(self, values, words)
    return keep(self, words, thread)


cdef int keep(Level self, Array[uint32_t]& words, ThreadState* thread) except -1:
    """Complete the header, and store the list under the current key."""
    words[0] = <uint32_t>((words.size() - 2) // (2 + self.variable_slots.size()))
    self.extend(&self.lists, self.listed + words.size())
    memcpy(self.lists + 1 + self.listed, words.data(), 4 * words.size())
    thread.answer = <uint32_t>self.listed
    self.listed += words.size()
    self.store(thread, thread.answer)
    return spend((<PythonLock>thread.lock).meter, 100)
