# distutils: language = c++
# distutils: include_dirs = mcrl2_cleave/lts
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The set of states found so far, and the index that tells which summands a state may enable."""

cimport cython
from libc.string cimport memcpy

from mcrl2_cleave.engines.builtin.cells cimport MISSING, Register
from mcrl2_cleave.data.values cimport mix
from mcrl2_cleave.lts.machine cimport prefetch

from mcrl2_cleave.errors import LimitError


cdef struct Field:
    uint32_t word
    uint32_t shift
    uint64_t mask


@cython.final
cdef class States:
    """Each state is its parameters' value numbers, packed into as few words as they need."""

    def __init__(self, tuple parameters, initial):
        cdef Register register
        cdef vector[uint64_t] packed
        self.parameters = parameters
        for register, value in zip(parameters, initial, strict=True):
            register.current = register.number(value)
        self.lay_out()
        self.rehash(64)
        packed.resize(self.width)
        for register in parameters:
            packed[register.word] |= <uint64_t>register.current << register.shift
        self.add(packed.data(), self.locate(packed.data()))

    cdef int lay_out(self) except -1:
        """Give each parameter room for its values, and share out the rest of the last word."""
        cdef Register register
        cdef size_t word = 0, shift = 0, bits, spare
        needs = [max(1, (len(register.values) - 1).bit_length()) for register in self.parameters]
        cdef size_t total = sum(needs), count = max(1, len(needs))
        # Room for one doubling each keeps the number of new layouts small.
        spare = ((total + count + 63) // 64 * 64 - total) // count
        for register, need in zip(self.parameters, needs):
            bits = min(32, <size_t>need + spare)
            if shift + bits > 64:
                word += 1
                shift = 0
            register.word = word
            register.shift = shift
            register.mask = (<uint64_t>1 << bits) - 1
            shift += bits
        self.width = word + 1
        return 0

    cdef int widen(self) except -1:
        """Pack all states anew, since a parameter has more values than its field can number."""
        cdef Register register
        cdef vector[Field] old
        cdef vector[uint64_t] words
        cdef size_t width = self.width, state, i
        cdef Field field
        for register in self.parameters:
            old.push_back(Field(register.word, register.shift, register.mask))
        self.lay_out()
        words.resize(self.count * self.width)
        for state in range(self.count):
            for i in range(old.size()):
                field = old[i]
                words[state * self.width + (<Register>self.parameters[i]).word] |= (
                    (self.words[state * width + field.word] >> field.shift) & field.mask
                ) << (<Register>self.parameters[i]).shift
        self.words.swap(words)
        return self.rehash(self.table.size())

    cdef void load(self, size_t state) noexcept:
        cdef const uint64_t* packed = &self.words[state * self.width]
        cdef Py_ssize_t i
        cdef void* at
        for i in range(len(self.parameters)):
            at = <void*>self.parameters[i]
            (<Register>at).current = (
                packed[(<Register>at).word] >> (<Register>at).shift
            ) & (<Register>at).mask

    cdef uint64_t locate(self, const uint64_t* packed) noexcept:
        """The hash code of a state, whose place in the table is fetched meanwhile."""
        cdef uint64_t code = 0
        cdef size_t i
        for i in range(self.width):
            code = mix(code, packed[i])
        code = mix(code, 0)
        prefetch(&self.table[code & (self.table.size() - 1)])
        return code

    cdef void fetch_candidate(self, uint64_t code) noexcept:
        cdef uint32_t state = self.table[code & (self.table.size() - 1)]
        if state != MISSING:
            prefetch(&self.words[state * self.width])

    cdef uint32_t add(self, const uint64_t* packed, uint64_t code) except? 0xFFFFFFFF:
        cdef size_t mask = self.table.size() - 1, at = code & mask, i
        cdef const uint64_t* other
        while self.table[at] != MISSING:
            other = &self.words[self.table[at] * self.width]
            i = 0
            while i < self.width and other[i] == packed[i]:
                i += 1
            if i == self.width:
                return self.table[at]
            at = (at + 1) & mask
        if self.count >= MISSING:
            raise LimitError("the state space has more states than 32 bits can number")
        for i in range(self.width):
            self.words.push_back(packed[i])
        self.table[at] = self.count
        self.count += 1
        if 2 * self.count > mask:
            self.rehash(2 * self.table.size())
        return self.count - 1

    cdef int rehash(self, size_t size) except -1:
        cdef size_t state, at
        vector[uint32_t]().swap(self.table)
        self.table.reserve(size)
        self.table.resize(size, MISSING)
        for state in range(self.count):
            if state + 8 < self.count:
                self.locate(&self.words[(state + 8) * self.width])
            at = self.locate(&self.words[state * self.width]) & (size - 1)
            while self.table[at] != MISSING:
                at = (at + 1) & (size - 1)
            self.table[at] = state
        return 0


cdef struct Flip:
    size_t word
    uint64_t bits


@cython.final
cdef class Tests:
    """The summands that pass their tests on one parameter, as a bit set for each value."""

    cdef Register register
    cdef size_t first  # the words outside first..first + usual.size() are all ones
    cdef vector[uint64_t] usual  # for a value that no test mentions
    cdef vector[vector[Flip]] flips  # how each value differs from that

    def __cinit__(self, Register register not None, list tests):
        cdef size_t summand, number, word
        cdef uint64_t bit
        self.register = register
        self.first = tests[0][0] // 64
        self.usual.resize(tests[len(tests) - 1][0] // 64 + 1 - self.first, ~<uint64_t>0)
        for summand, number, equal in tests:
            word = summand // 64
            bit = <uint64_t>1 << (summand % 64)
            if equal:
                self.usual[word - self.first] &= ~bit
            if number >= self.flips.size():
                self.flips.resize(number + 1)
            if self.flips[number].empty() or self.flips[number].back().word != word:
                self.flips[number].push_back(Flip(word, 0))
            self.flips[number][self.flips[number].size() - 1].bits |= bit


@cython.final
cdef class Index:
    def __init__(self, size_t summands, dict tests):
        self.everything.resize(summands // 64, ~<uint64_t>0)
        self.everything.push_back((<uint64_t>1 << (summands % 64)) - 1)
        self.enabled = self.everything
        self.saved = self.everything
        self.tested = tuple([Tests(register, listed) for register, listed in tests.items()])
        for tested in self.tested:
            self.cost += 4 + (<Tests>tested).usual.size()

    cdef bint select(self) noexcept:
        """Set `enabled`. Returns whether all tests were decided: an undefined value passes."""
        cdef uint64_t* enabled = self.enabled.data()
        cdef const vector[Flip]* flips
        cdef Flip flip
        cdef size_t i, count, number
        cdef bint decided = True
        cdef Tests tests
        memcpy(enabled, self.everything.data(), 8 * self.everything.size())
        for item in self.tested:
            tests = <Tests>item
            number = tests.register.current
            if not tests.register.regular[number]:
                decided = False
                continue
            count = 0
            if number < tests.flips.size():
                flips = &tests.flips[number]
                count = flips.size()
            for i in range(count):
                flip = flips[0][i]
                self.saved[i] = enabled[flip.word] & (
                    tests.usual[flip.word - tests.first] ^ flip.bits
                )
            for i in range(tests.usual.size()):
                enabled[tests.first + i] &= tests.usual[i]
            for i in range(count):
                enabled[flips[0][i].word] = self.saved[i]
        return decided
