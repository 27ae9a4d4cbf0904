# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""A transition system in flat arrays. system.pxd describes the layout."""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport UINT32_MAX, int64_t
from libc.string cimport memcpy, memmove
from libcpp.algorithm cimport sort
from libcpp.unordered_map cimport unordered_map
from libcpp.utility cimport pair

from mcrl2_cleave.lts.heartbeat cimport Heartbeat, spend
from mcrl2_cleave.lts.machine cimport reserve_large

from mcrl2_cleave.errors import LimitError

# Opens the serialised form. Being a native word, it also tells another byte order apart.
cdef uint64_t MAGIC = 0x3153544C5641454CULL

ctypedef unordered_map[uint32_t, uint64_t] Counts

cdef struct Header:
    uint64_t magic
    uint64_t states
    uint64_t transitions


@cython.final
cdef class Lts:
    """An immutable transition system in flat arrays. State 0 is initial; label 0 is tau."""

    def __cinit__(self):
        self.offsets.resize(2)

    def __init__(self, states, transitions):
        cdef vector[Transition] triples
        if self.offsets.size() > 2 or not self.steps.empty():
            raise TypeError("a transition system cannot be changed")
        try:
            for source, label, target in transitions:
                triples.push_back(Transition(source, label, target))
        except OverflowError:
            raise ValueError("states and labels are numbered from 0 to 2^32 - 2") from None
        check_states(states)
        cdef Lts built = from_triples(states, 0, triples.data(), triples.size())
        self.offsets.swap(built.offsets)
        self.steps.swap(built.steps)

    @staticmethod
    def from_triples(states, const unsigned char[::1] data not None, uint32_t initial=0):
        check_states(states)
        if data.shape[0] % sizeof(Transition):
            raise ValueError("the data is not a whole number of transitions")
        cdef size_t count = data.shape[0] // sizeof(Transition)
        return from_triples(states, initial, <const Transition*>&data[0] if count else NULL, count)

    @property
    def states(self):
        return state_count(self)

    @property
    def transitions(self):
        return self.steps.size()

    def __repr__(self):
        return f"<Lts of {self.states} states and {self.transitions} transitions>"

    def __iter__(self):
        cdef size_t state, at
        for state in range(state_count(self)):
            for at in range(self.offsets[state], self.offsets[state + 1]):
                yield state, label_of(self.steps[at]), target_of(self.steps[at])

    def label_counts(self):
        cdef Counts counts
        cdef Heartbeat heart = Heartbeat()
        cdef size_t at
        with nogil:
            for at in range(self.steps.size()):
                tally(counts, label_of(self.steps[at]))
                spend(heart, 1)
        return dict(sorted([(entry.first, entry.second) for entry in counts]))

    def relabel(self, images):
        cdef vector[size_t] starts
        cdef vector[uint32_t] labels
        starts.push_back(0)
        for image in images:
            for label in image:
                labels.push_back(label)
            starts.push_back(labels.size())
        return relabelled(self, starts, labels)

    def label_classes(self):
        cdef Counts places
        cdef vector[uint64_t] pairs
        cdef Heartbeat heart = Heartbeat()
        cdef size_t state, at, start = 0
        counts = self.label_counts()
        for label, count in counts.items():
            places.insert(pair[uint32_t, uint64_t](label, start))
            start += count
        pairs.resize(self.steps.size())
        with nogil:
            for state in range(state_count(self)):
                for at in range(self.offsets[state], self.offsets[state + 1]):
                    start = tally(places, label_of(self.steps[at]))
                    pairs[start] = (<uint64_t>state << 32) | target_of(self.steps[at])
                    spend(heart, 1)
        least, classes = {}, {}
        start = 0
        for label, count in counts.items():
            relation = PyBytes_FromStringAndSize(<char*>&pairs[start], count * sizeof(uint64_t))
            classes[label] = least.setdefault(relation, label)
            start += count
        return classes

    def idle_labels(self):
        cdef Counts loops
        cdef Heartbeat heart = Heartbeat()
        cdef size_t state, at
        with nogil:
            for state in range(state_count(self)):
                for at in range(self.offsets[state], self.offsets[state + 1]):
                    if target_of(self.steps[at]) == state:
                        tally(loops, label_of(self.steps[at]))
                    spend(heart, 1)
        everywhere = [entry.first for entry in loops if entry.second == state_count(self)]
        counts = self.label_counts() if everywhere else {}
        return {label for label in everywhere if counts[label] == self.states}

    def to_bytes(self):
        cdef Header header = Header(MAGIC, state_count(self), self.steps.size())
        cdef size_t rows = self.offsets.size() * sizeof(uint64_t)
        cdef size_t steps = self.steps.size() * sizeof(Step)
        data = PyBytes_FromStringAndSize(NULL, sizeof(Header) + rows + steps)
        cdef char* out = PyBytes_AS_STRING(data)
        memcpy(out, &header, sizeof(Header))
        memcpy(out + sizeof(Header), self.offsets.data(), rows)
        if steps:
            memcpy(out + sizeof(Header) + rows, self.steps.data(), steps)
        return data

    @staticmethod
    def from_bytes(const unsigned char[::1] data not None):
        cdef Header header = Header(0, 0, 0)
        cdef size_t size = data.shape[0]
        if size >= sizeof(Header):
            memcpy(&header, &data[0], sizeof(Header))
        if header.magic != MAGIC:
            raise ValueError("the data is not a serialised transition system")
        cdef size_t rows = (header.states + 1) * sizeof(uint64_t)
        cdef size_t steps = header.transitions * sizeof(Step)
        if (
            not 0 < header.states <= UINT32_MAX
            or header.transitions > size
            or sizeof(Header) + rows + steps != size
        ):
            raise ValueError("the serialised transition system has the wrong length")
        cdef Lts lts = Lts.__new__(Lts)
        lts.offsets.resize(header.states + 1)
        lts.steps.resize(header.transitions)
        memcpy(lts.offsets.data(), &data[sizeof(Header)], rows)
        if steps:
            memcpy(lts.steps.data(), &data[sizeof(Header) + rows], steps)
        if not well_formed(lts):
            raise ValueError("the serialised transition system is damaged")
        return lts

    def __reduce__(self):
        return unpickle, (self.to_bytes(),)


def unpickle(data):
    return Lts.from_bytes(data)


cdef inline int64_t tally(Counts& counts, uint32_t label) except -1 nogil:
    """Count the label once more, and return its count before."""
    # Indexing would insert too, but Cython does not catch bad_alloc there.
    if not counts.count(label):
        counts.insert(pair[uint32_t, uint64_t](label, 0))
    cdef uint64_t* count = &counts[label]
    count[0] += 1
    return count[0] - 1


cdef int check_states(states) except -1:
    if states < 1:
        raise ValueError("a transition system has at least one state")
    if states > UINT32_MAX:
        raise LimitError(f"a state space can have at most {UINT32_MAX:,} states")
    return 0


cdef bint well_formed(Lts lts) noexcept nogil:
    cdef size_t state, at, states = state_count(lts)
    if lts.offsets[0] != 0 or lts.offsets[states] != lts.steps.size():
        return False
    for state in range(states):
        if not lts.offsets[state] <= lts.offsets[state + 1] <= lts.steps.size():
            return False
        for at in range(lts.offsets[state], lts.offsets[state + 1]):
            if target_of(lts.steps[at]) >= states or label_of(lts.steps[at]) == UINT32_MAX:
                return False
            if at > lts.offsets[state] and lts.steps[at - 1] >= lts.steps[at]:
                return False
    return True


cdef Lts relabelled(Lts lts, vector[size_t]& starts, vector[uint32_t]& labels):
    """Label l becomes labels[starts[l]:starts[l + 1]]; states are renumbered breadth first."""
    cdef vector[uint64_t] offsets
    cdef vector[Step] steps
    cdef vector[uint32_t] order, numbers
    cdef Heartbeat heart = Heartbeat()
    cdef size_t done = 0, at, image, label
    cdef uint32_t target
    with nogil:
        numbers.resize(state_count(lts), UINT32_MAX)
        order.reserve(state_count(lts))
        offsets.reserve(lts.offsets.size())
        reserve_large(steps, lts.steps.size())
        numbers[0] = 0
        order.push_back(0)
        offsets.push_back(0)
        while done < order.size():
            for at in range(lts.offsets[order[done]], lts.offsets[order[done] + 1]):
                label, target = label_of(lts.steps[at]), target_of(lts.steps[at])
                if label + 1 >= starts.size():
                    raise ValueError(f"label {label} has no images")
                if starts[label] < starts[label + 1] and numbers[target] == UINT32_MAX:
                    numbers[target] = <uint32_t>order.size()
                    order.push_back(target)
                for image in range(starts[label], starts[label + 1]):
                    steps.push_back(step_of(labels[image], numbers[target]))
            spend(heart, 1 + steps.size() - offsets.back())
            offsets.push_back(steps.size())
            done += 1
    return from_rows(offsets, steps)


cdef inline uint32_t swapped(uint32_t state, uint32_t initial) noexcept nogil:
    return 0 if state == initial else initial if state == 0 else state


cdef Lts from_triples(uint64_t states, uint32_t initial, const Transition* triples, size_t count):
    cdef vector[uint64_t] offsets
    cdef vector[Step] steps
    cdef Heartbeat heart = Heartbeat()
    cdef size_t at, row
    check_states(states)
    if initial >= states:
        raise ValueError(f"the initial state {initial} is not among the {states} states")
    with nogil:
        # Counts go two places up: summed they are one place up, and filling moves them home.
        offsets.resize(states + 2)
        for at in range(count):
            if triples[at].source >= states:
                raise ValueError(f"state {triples[at].source} is not among the {states} states")
            offsets[<size_t>swapped(triples[at].source, initial) + 2] += 1
            spend(heart, 1)
        for row in range(states):
            offsets[row + 2] += offsets[row + 1]
        reserve_large(steps, count)
        steps.resize(count)
        for at in range(count):
            row = <size_t>swapped(triples[at].source, initial) + 1
            steps[offsets[row]] = step_of(triples[at].label, swapped(triples[at].target, initial))
            offsets[row] += 1
            spend(heart, 1)
        offsets.pop_back()
    return from_rows(offsets, steps)


cdef Lts from_rows(vector[uint64_t]& offsets, vector[Step]& steps):
    cdef Lts lts = Lts.__new__(Lts)
    cdef Heartbeat heart = Heartbeat()
    cdef size_t state, at, count, start = 0, kept = 0
    check_states(<Py_ssize_t>offsets.size() - 1)
    cdef size_t states = offsets.size() - 1
    if offsets[0] != 0 or offsets[states] != steps.size():
        raise ValueError("the offsets do not span the steps")
    with nogil:
        for state in range(states):
            if not start <= offsets[state + 1] <= steps.size():
                raise ValueError("the offsets do not ascend")
            count = sort_distinct(steps.data() + start, offsets[state + 1] - start)
            if kept != start:
                memmove(steps.data() + kept, steps.data() + start, count * sizeof(Step))
            for at in range(kept, kept + count):
                if target_of(steps[at]) >= states:
                    raise ValueError(
                        f"state {target_of(steps[at])} is not among the {states} states"
                    )
            if count and label_of(steps[kept + count - 1]) == UINT32_MAX:
                raise ValueError(f"label {UINT32_MAX} is reserved")
            kept += count
            start = offsets[state + 1]
            offsets[state + 1] = kept
            spend(heart, 1 + count)
        steps.resize(kept)
        if 2 * kept < start:
            steps.shrink_to_fit()
    lts.offsets.swap(offsets)
    lts.steps.swap(steps)
    offsets.clear()
    return lts


cdef size_t sort_distinct(uint64_t* words, size_t count) noexcept nogil:
    cdef size_t at, place, kept = 1
    cdef uint64_t word, other
    while kept < count and words[kept - 1] < words[kept]:
        kept += 1
    if kept >= count:
        return count
    if count > 24:
        sort(words, words + count)
    else:
        # Insertion that never stops early: no branch depends on the words.
        for at in range(kept, count):
            word = words[at]
            for place in range(at):
                other = words[place]
                words[place] = min(word, other)
                word = max(word, other)
            words[at] = word
    kept = 1
    for at in range(1, count):
        words[kept] = words[at]
        kept += words[at] != words[kept - 1]
    return kept
