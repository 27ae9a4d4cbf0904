# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Reads synchronisation vectors and decides in which order their parts are tried."""

cimport cython
from cython.operator cimport dereference
from libc.stdint cimport UINT32_MAX
from libcpp.algorithm cimport rotate, sort
from libcpp.utility cimport pair

from mcrl2_cleave.lts.hashing cimport mixed
from mcrl2_cleave.lts.pulse_timer cimport spend
from mcrl2_cleave.lts.system cimport Lts, label_of, state_count

from mcrl2_cleave.errors import LimitError

# A part jumps the queue only if it is enabled this many times less often than the first.
cdef double RARER = 4


@cython.final
cdef class OrderedVectors:
    def __cinit__(self, tuple systems, vectors, PulseTimer timer):
        self.read(vectors, len(systems))
        self.measure(systems, timer)
        with nogil:
            self.order(timer)

    cdef int read(self, vectors, size_t components) except -1:
        cdef vector[size_t] last_use
        cdef uint32_t result, component, label, number
        last_use.resize(components)
        self.bounds.push_back(0)
        for result, parts in vectors:
            for component, label in parts:
                if component >= components:
                    raise ValueError(f"a vector names component {component}, of {components}")
                if last_use[component] == self.bounds.size():
                    raise ValueError(f"a vector names component {component} twice")
                last_use[component] = self.bounds.size()
                if not self.numbers.count(pair_of(component, label)):
                    number = <uint32_t>self.parts.size()
                    self.numbers.insert(pair[uint64_t, uint32_t](pair_of(component, label), number))
                    self.parts.push_back(VectorPart(component, label, 0))
                self.members.push_back(self.numbers[pair_of(component, label)])
            if self.members.size() == self.bounds.back():
                raise ValueError("a vector names no component")
            if self.members.size() >= UINT32_MAX:
                raise LimitError(f"the vectors have more than {UINT32_MAX:,} parts")
            self.results.push_back(result)
            self.bounds.push_back(self.members.size())
        return 0

    cdef int measure(self, tuple systems, PulseTimer timer) except -1:
        cdef unordered_map[uint64_t, uint32_t].iterator found
        cdef Lts lts
        cdef uint32_t component, label
        cdef size_t state, at
        cdef double share
        for component, lts in enumerate(systems):
            share = 1.0 / state_count(lts)
            with nogil:
                for state in range(state_count(lts)):
                    for at in range(lts.offsets[state], lts.offsets[state + 1]):
                        label = label_of(lts.steps[at])
                        if at == lts.offsets[state] or label != label_of(lts.steps[at - 1]):
                            found = self.numbers.find(pair_of(component, label))
                            if found != self.numbers.end():
                                self.parts[dereference(found).second].chance += share
                        spend(timer, 1)
        return 0

    cdef int order(self, PulseTimer timer) except -1 nogil:
        """Rarely enabled parts go first, since a vector costs nothing while its first is not.

        Vectors over the same components rank those alike. They then share prefixes, and a state
        follows one path through them where it would otherwise try every subset of its parts.
        """
        cdef unordered_map[uint64_t, double] totals
        cdef vector[pair[pair[double, uint32_t], uint32_t]] ranked
        cdef uint32_t* members = self.members.data()
        cdef size_t number, at, first, rarest
        cdef uint64_t support
        cdef VectorPart part
        for number in range(self.results.size()):
            support = self.support(number)
            for at in range(self.bounds[number], self.bounds[number + 1]):
                part = self.parts[members[at]]
                if not totals.count(support + part.component):
                    totals.insert(pair[uint64_t, double](support + part.component, 0))
                (&totals[support + part.component])[0] += part.chance
                spend(timer, 4)
        for number in range(self.results.size()):
            support, first = self.support(number), self.bounds[number]
            ranked.resize(self.bounds[number + 1] - first)
            for at in range(ranked.size()):
                part = self.parts[members[first + at]]
                ranked[at].first.first = totals[support + part.component]
                ranked[at].first.second = part.component
                ranked[at].second = members[first + at]
            sort(ranked.begin(), ranked.end())
            rarest = first
            for at in range(first, first + ranked.size()):
                members[at] = ranked[at - first].second
                if self.parts[members[at]].chance < self.parts[members[rarest]].chance:
                    rarest = at
            if self.parts[members[rarest]].chance * RARER <= self.parts[members[first]].chance:
                rotate(members + first, members + rarest, members + rarest + 1)
            spend(timer, 4 * ranked.size())
        return 0

    cdef uint64_t support(self, size_t number) noexcept nogil:
        """A hash of the vector's set of components. A collision only costs speed."""
        cdef uint64_t code = 0
        cdef size_t at
        for at in range(self.bounds[number], self.bounds[number + 1]):
            code += mixed(<uint64_t>self.parts[self.members[at]].component + 1)
        return code

    cdef bint possible(self, size_t number) noexcept nogil:
        """Whether each of the vector's labels occurs in its component."""
        cdef size_t at
        for at in range(self.bounds[number], self.bounds[number + 1]):
            if self.parts[self.members[at]].chance == 0:
                return False
        return True
