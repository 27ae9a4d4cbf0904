# distutils: language = c++
# distutils: include_dirs = mcrl2_cleave/lts
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""A state is its parameters' value numbers, packed into as few words as they need."""

cimport cython

from mcrl2_cleave.engines.builtin.caches cimport Register


@cython.final
cdef class Layout:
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

    cdef int widen(self, StateTable table) except -1:
        cdef vector[Field] fields
        cdef size_t state, width = lay_out(self, fields)
        cdef StateTable wider = StateTable(width)
        cdef uint64_t* packed
        cdef uint32_t slot
        wider.enlarge(table.capacity)
        for state in range(table.count):
            packed = wider.index.words + state * width
            for slot in self.slots:
                packed[fields[slot].word] |= (
                    <uint64_t>number_in(state_at(table, state), self.fields[slot])
                    << fields[slot].shift
                )
        table.words.swap(wider.words)
        table.slots.swap(wider.slots)
        table.index, table.capacity, table.indexed = wider.index, wider.capacity, 0
        self.fields.swap(fields)
        self.width = width
        return 0


cdef size_t lay_out(Layout self, vector[Field]& fields) except 0:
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
