# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Moves transitions between an `Lts` and a file, whichever format that has."""

cimport cython
from libc.stdint cimport UINT64_MAX
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy
from libcpp.unordered_map cimport unordered_map

from mcrl2_cleave.lts.pulse_timer cimport spend
from mcrl2_cleave.lts.system cimport from_triples, label_of, state_count, target_of

cdef int TARGET_BITS = 40  # in the rows that shards export
cdef uint64_t MOST_ISOLATED_STATES = 1 << 20


@cython.final
cdef class Collector:
    """The transitions read so far. `realloc` can grow them in place, where a vector copies."""

    def __cinit__(self, pulse):
        self.timer = PulseTimer(pulse)
        self.states = 1

    def __dealloc__(self):
        free(self.triples)

    cdef int add(self, uint32_t source, uint32_t label, uint32_t target) except -1:
        cdef void* larger
        if self.count == self.capacity:
            larger = realloc(self.triples, (self.count * 3 // 2 + 1024) * sizeof(Transition))
            if larger == NULL:
                raise MemoryError
            self.triples = <Transition*>larger
            self.capacity = self.count * 3 // 2 + 1024
        self.triples[self.count] = Transition(source, label, target)
        self.count += 1
        self.states = max(self.states, <uint64_t>max(source, target) + 1)
        self.timer.states, self.timer.transitions = self.states, self.count
        return spend(self.timer, 1)

    cdef Lts take(self, uint64_t states, uint32_t initial):
        # A few bytes can claim billions of states; those on no transition then go.
        if states > 2 * self.count + MOST_ISOLATED_STATES:
            states, initial = self.close_gaps(initial), 0
        lts = from_triples(states, initial, self.triples, self.count)
        free(self.triples)
        self.triples = NULL
        self.count = self.capacity = 0
        return lts

    cdef uint64_t close_gaps(self, uint32_t initial) except 0:
        cdef unordered_map[uint32_t, uint32_t] numbers
        cdef size_t at
        renumbered(numbers, initial)
        for at in range(self.count):
            self.triples[at].source = renumbered(numbers, self.triples[at].source)
            self.triples[at].target = renumbered(numbers, self.triples[at].target)
            spend(self.timer, 8)
        return numbers.size()


cdef uint32_t renumbered(unordered_map[uint32_t, uint32_t]& numbers, uint32_t state) noexcept:
    cdef uint32_t fresh = numbers.size()
    if not numbers.count(state):
        numbers[state] = fresh
    return numbers[state]


cdef class Emitter:
    """Feeds transitions to `emit`, which each format extends."""

    cdef int emit(self, uint64_t source, uint32_t label, uint64_t target) except -1:
        self.transitions += 1
        self.states = max(self.states, max(source, target) + 1)
        return 0

    def add(self, const unsigned char[::1] triples not None):
        cdef Transition triple
        cdef size_t at
        if triples.shape[0] % sizeof(Transition):
            raise ValueError("the data is not a whole number of transitions")
        for at in range(triples.shape[0] // sizeof(Transition)):
            memcpy(&triple, &triples[at * sizeof(Transition)], sizeof(Transition))
            self.emit(triple.source, triple.label, triple.target)

    def add_rows(self, uint64_t source, const unsigned char[::1] words not None):
        cdef uint64_t word
        cdef size_t at
        for at in range(<size_t>words.shape[0] // sizeof(word)):
            memcpy(&word, &words[at * sizeof(word)], sizeof(word))
            if word == UINT64_MAX:
                source += 1
            else:
                self.emit(source, word >> TARGET_BITS, word & ((1ULL << TARGET_BITS) - 1))

    def add_all(self, Lts lts not None, pulse):
        cdef PulseTimer timer = PulseTimer(pulse, lts.states, lts.transitions)
        cdef size_t state, at
        for state in range(state_count(lts)):
            for at in range(lts.offsets[state], lts.offsets[state + 1]):
                self.emit(state, label_of(lts.steps[at]), target_of(lts.steps[at]))
                spend(timer, 1)

    def check_states(self, states):
        if states < max(self.states, 1):
            raise ValueError(f"the transitions do not fit in {states} states")
