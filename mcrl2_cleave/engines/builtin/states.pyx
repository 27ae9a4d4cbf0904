# distutils: language = c++
# distutils: include_dirs = mcrl2_cleave/lts
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""A state is its parameters' value numbers, packed into as few words as they need."""

cimport cython

from mcrl2_cleave.engines.builtin.caches cimport Register
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer, spend
from mcrl2_cleave.lts.threads.work_queue cimport share

cdef enum:
    CHUNK = 1 << 14  # states that a thread packs at a time

# What the threads share while they pack all states into a wider layout.
cdef struct Widening:
    void* layout
    void* old
    void* wider
    const Field* fields


@cython.final
cdef class StateLayout:
    def __cinit__(self, tuple parameters):
        self.parameters = parameters
        for register in parameters:
            self.slots.push_back((<Register?>register).slot)
        self.width = lay_out(self, self.fields)

    cdef StateTable new_table(self, list numbers):
        cdef StateTable table = StateTable(self.width)
        cdef Field field
        cdef size_t i
        for i in range(self.slots.size()):
            field = self.fields[self.slots[i]]
            table.index.words[field.word] |= <uint64_t>numbers[i] << field.shift
        return table

    cdef int widen(self, StateTable table, size_t threads) except -1:
        cdef vector[Field] fields
        cdef size_t width = lay_out(self, fields)
        cdef StateTable wider = StateTable(width)
        cdef PulseTimer timer = PulseTimer()
        wider.enlarge(table.capacity)
        cdef Widening widening = Widening(<void*>self, <void*>table, <void*>wider, fields.data())
        with nogil:
            share(widen_chunk, &widening, table.count // CHUNK + 1, threads, timer)
        table.words.swap(wider.words)
        table.slots.swap(wider.slots)
        table.index, table.capacity, table.indexed = wider.index, wider.capacity, 0
        self.fields.swap(fields)
        self.width = width
        return 0


cdef int widen_chunk(void* work, size_t chunk, size_t thread, PulseTimer timer) except -1 nogil:
    cdef Widening job = (<Widening*>work)[0]
    cdef size_t state, first = chunk * CHUNK, end = min(first + CHUNK, (<StateTable>job.old).count)
    cdef size_t width = (<StateTable>job.wider).index.width
    cdef size_t old_width = (<StateTable>job.old).index.width
    cdef const uint64_t* source = (<StateTable>job.old).index.words
    cdef uint64_t* packed = (<StateTable>job.wider).index.words
    cdef Field old, wide
    cdef uint32_t slot
    for slot in (<StateLayout>job.layout).slots:
        old, wide = (<StateLayout>job.layout).fields[slot], job.fields[slot]
        for state in range(first, end):
            packed[state * width + wide.word] |= (
                <uint64_t>number_in(source + state * old_width, old) << wide.shift
            )
    return spend(timer, CHUNK)


cdef size_t lay_out(StateLayout self, vector[Field]& fields) except 0:
    """Give each parameter room for its values, and share out the rest. Returns the width."""
    cdef size_t word = 0, shift = 0, bits, i
    needs = [max(1, (len(register.values) - 1).bit_length()) for register in self.parameters]
    cdef size_t total = sum(needs), count = max(1, len(needs))
    # Room for one doubling each keeps the number of new layouts small.
    cdef size_t spare = ((total + count + 63) // 64 * 64 - total) // count
    for i in range(self.slots.size()):
        bits = min(32, <size_t>needs[i] + spare)
        if shift + bits > 64:
            word += 1
            shift = 0
        if self.slots[i] >= fields.size():
            fields.resize(self.slots[i] + 1)
        fields[self.slots[i]] = Field(word, shift, (<uint64_t>1 << bits) - 1)
        shift += bits
    return word + 1
