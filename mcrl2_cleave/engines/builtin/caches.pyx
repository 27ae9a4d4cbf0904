# distutils: language = c++
# distutils: include_dirs = mcrl2_cleave/lts
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Tables that any thread may read while the one that holds the `PythonLock` writes.

An entry's key is written before its number. A table that is outgrown is replaced by a copy, and
freed only when no thread is reading.
"""

cimport cython
from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_New, PyTuple_SET_ITEM
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from mcrl2_cleave.data.values cimport flags_in
from mcrl2_cleave.engines.builtin.python_lock cimport PythonLock

# A cache this large has few hits, so it starts afresh rather than grow with the state space.
cdef size_t MOST_CACHED = 1 << 18

cdef uint32_t no_entries = 0


cdef SizedArray empty_array() noexcept:
    return &no_entries


cdef class RetainedArrays:
    def __dealloc__(self):
        for array in self.owned:
            free(array)

    cdef SizedArray build(self, size_t entries, size_t stride) except NULL:
        self.owned.reserve(self.owned.size() + 1)
        cdef SizedArray array = (
            <SizedArray>malloc(4 * (1 + entries * stride)) if entries < MISSING else NULL
        )
        if not array:
            raise MemoryError
        self.owned.push_back(array)
        memset(array + 1, 0xFF, 4 * entries * stride)
        array[0] = <uint32_t>entries
        return array

    cdef int replace(self, SizedArray* place, SizedArray array) except -1:
        if place[0][0]:
            self.retired.push_back(place[0])
        (<SharedSizedArray*>place).store(array, memory_order_release)
        return 0

    cdef int extend(self, SizedArray* place, size_t entries) except -1:
        cdef SizedArray array, old = place[0]
        if entries > old[0]:
            array = self.build(max(entries + 8, 2 * <size_t>old[0]), 1)
            memcpy(array + 1, old + 1, 4 * <size_t>old[0])
            self.replace(place, array)
        return 0


@cython.final
cdef class Register(RetainedArrays):
    def __cinit__(self, uint32_t slot=0):
        self.values, self.numbers, self.slot = [], {}, slot
        self.irregular = empty_array()

    cpdef uint32_t number(self, value) except? MISSING:
        known = self.numbers.get(value)
        if known is None:
            known = len(self.values)
            if flags_in(value):
                self.extend(&self.irregular, known + 1)
                self.irregular[1 + <size_t>known] = 0
            self.values.append(value)
            self.numbers[value] = known
        return known


cdef class Cache(RetainedArrays):
    """Maps the current values of some registers to a number."""

    def __cinit__(self):
        self.entries = empty_array()

    cdef int watch(self, tuple registers) except -1:
        self.registers, self.width = registers, len(registers)
        for register in registers:
            self.slot = (<Register?>register).slot
            self.slots.push_back(self.slot)
        return 0

    cdef tuple arguments(self, const ThreadState* thread):
        cdef size_t i
        cdef tuple values = PyTuple_New(self.width)
        for i in range(self.width):
            value = (<Register>self.registers[i]).values[thread.current[self.slots[i]]]
            Py_INCREF(value)
            PyTuple_SET_ITEM(values, i, value)
        return values

    cdef int store(self, ThreadState* thread, uint32_t value) except -1:
        if self.width == 1:
            self.extend(&self.entries, <size_t>thread.current[self.slot] + 1)
            publish(self.entries + 1 + thread.current[self.slot], value)
        else:
            store_hashed(self, thread.current, value)
        if self.is_full() or not self.retired.empty():
            (<PythonLock>thread.lock).untidy.add(self)
        return 0

    cdef bint is_full(self) noexcept:
        return self.count >= MOST_CACHED

    cdef int forget(self) except -1:
        self.count = 0
        return self.replace(&self.entries, empty_array())

    cdef int tidy(self) except -1:
        cdef size_t at
        if self.is_full():
            self.forget()
        for array in self.retired:
            at = 0
            while self.owned[at] != array:
                at += 1
            self.owned.erase(self.owned.begin() + at)
            free(array)
        self.retired.clear()
        return 0


cdef int store_hashed(Cache self, const uint32_t* current, uint32_t value) except -1:
    cdef uint32_t* entry = probe(self, self.entries, current) if self.entries[0] else NULL
    cdef size_t i
    cdef uint64_t code = 0
    if not entry:
        # A full cache is about to be forgotten, so it may get crowded instead.
        if (3 if self.is_full() else 4) * self.count >= 2 * <size_t>self.entries[0]:
            grow(self)
        for i in range(self.width):
            code = hash_key(code, current[self.slots[i]])
        entry = vacancy(self.entries, self.width, code)
        for i in range(self.width):
            entry[i + 1] = current[self.slots[i]]
        self.count += 1
    publish(entry, value)
    return 0


cdef inline uint32_t* vacancy(SizedArray array, size_t width, uint64_t code) noexcept:
    cdef size_t at = ((code >> 32) * array[0]) >> 32
    while array[1 + at * (width + 1)] != MISSING:
        at = (at + 1) & (array[0] - 1)
    return array + 1 + at * (width + 1)


cdef int grow(Cache self) except -1:
    cdef size_t at, i, stride = self.width + 1
    cdef SizedArray array = self.build(max(<size_t>8, 2 * <size_t>self.entries[0]), stride)
    cdef const uint32_t* entry
    cdef uint64_t code
    for at in range(self.entries[0]):
        entry, code = self.entries + 1 + at * stride, 0
        if entry[0] != MISSING:
            for i in range(1, stride):
                code = hash_key(code, entry[i])
            memcpy(vacancy(array, self.width, code), entry, 4 * stride)
    return self.replace(&self.entries, array)
