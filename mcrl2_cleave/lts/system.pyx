# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""A transition system in flat arrays. system.pxd describes the layout."""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport UINT32_MAX, int64_t
from libc.string cimport memcpy
from libcpp.algorithm cimport sort
from libcpp.unordered_map cimport unordered_map
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from mcrl2_cleave.lts.arrays cimport Array, View
from mcrl2_cleave.lts.disk cimport to_disk
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer, spend
from mcrl2_cleave.lts.threads.work_queue cimport share

from io import BytesIO

from mcrl2_cleave.errors import LimitError

# Opens the serialised form. Being a native word, it also tells another byte order apart.
cdef uint64_t MAGIC = 0x3153544C5641454CULL

cdef enum:
    STATES_AT_ONCE = 1 << 14
    WORDS_AT_ONCE = 1 << 17  # of the serialised form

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
        self.steps.may_move(to_disk())

    def __init__(self, states, transitions):
        cdef vector[Transition] triples
        if self.offsets.size() > 2 or self.steps.size():
            raise TypeError("a transition system cannot be changed")
        try:
            for source, label, target in transitions:
                triples.push_back(Transition(source, label, target))
        except OverflowError:
            raise ValueError("states and labels are numbered from 0 to 2^32 - 2") from None
        check_states(states)
        place_triples(self, states, 0, triples.data(), triples.size())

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

    @property
    def on_disk(self):
        return self.steps.on_disk()

    def __repr__(self):
        return f"<Lts of {self.states} states and {self.transitions} transitions>"

    def __iter__(self):
        cdef size_t state, at
        for state in range(state_count(self)):
            for at in range(self.offsets[state], self.offsets[state + 1]):
                yield state, label_of(self.steps[at]), target_of(self.steps[at])

    def label_counts(self):
        cdef Counts counts
        cdef PulseTimer timer = PulseTimer()
        cdef size_t at
        with nogil:
            for at in range(self.steps.size()):
                tally(counts, label_of(self.steps[at]))
                spend(timer, 1)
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
        cdef PulseTimer timer = PulseTimer()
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
                    spend(timer, 1)
        least, classes = {}, {}
        start = 0
        for label, count in counts.items():
            relation = PyBytes_FromStringAndSize(<char*>&pairs[start], count * sizeof(uint64_t))
            classes[label] = least.setdefault(relation, label)
            start += count
        return classes

    def idle_labels(self):
        cdef Counts loops
        cdef PulseTimer timer = PulseTimer()
        cdef size_t state, at
        with nogil:
            for state in range(state_count(self)):
                for at in range(self.offsets[state], self.offsets[state + 1]):
                    if target_of(self.steps[at]) == state:
                        tally(loops, label_of(self.steps[at]))
                    spend(timer, 1)
        everywhere = [entry.first for entry in loops if entry.second == state_count(self)]
        counts = self.label_counts() if everywhere else {}
        return {label for label in everywhere if counts[label] == self.states}

    @property
    def byte_count(self):
        return sizeof(Header) + (self.offsets.size() + self.steps.size()) * sizeof(uint64_t)

    def pieces(self):
        cdef Header header = Header(MAGIC, state_count(self), self.steps.size())
        cdef size_t first
        yield PyBytes_FromStringAndSize(<char*>&header, sizeof(Header))
        for first in range(0, self.offsets.size(), WORDS_AT_ONCE):
            yield spelt_words(self.offsets, first)
        for first in range(0, self.steps.size(), WORDS_AT_ONCE):
            yield spelt_words(self.steps, first)

    def to_bytes(self):
        return b"".join(self.pieces())

    @staticmethod
    def read(stream):
        cdef Header header = Header(0, 0, 0)
        cdef bytes start = stream.read(sizeof(Header))
        if <size_t>len(start) == sizeof(Header):
            memcpy(&header, PyBytes_AS_STRING(start), sizeof(Header))
        if header.magic != MAGIC or not 0 < header.states <= UINT32_MAX:
            raise ValueError("the data is not a serialised transition system")
        cdef Lts lts = Lts.__new__(Lts)
        read_words(lts.offsets, stream, header.states + 1)
        read_words(lts.steps, stream, header.transitions)
        if stream.read(1):
            raise ValueError("the serialised transition system is too long")
        if not well_formed(lts):
            raise ValueError("the serialised transition system is damaged")
        return lts

    @staticmethod
    def from_bytes(data not None):
        return Lts.read(BytesIO(data))

    def __reduce__(self):
        return unpickle, (self.to_bytes(),)


def unpickle(data):
    return Lts.from_bytes(data)


cdef bytes spelt_words(Packed& words, size_t first):
    cdef size_t at, count = min(words.size() - first, <size_t>WORDS_AT_ONCE)
    cdef bytes data = PyBytes_FromStringAndSize(NULL, count * sizeof(uint64_t))
    cdef char* out = PyBytes_AS_STRING(data)
    cdef uint64_t word
    for at in range(count):
        word = words[first + at]
        memcpy(out + at * sizeof(word), &word, sizeof(word))
    return data


cdef int read_words(Packed& words, stream, uint64_t count) except -1:
    cdef Array[uint64_t] some
    cdef bytes data
    words.resize(0)
    while words.size() < count:
        some.resize(min(count - words.size(), <uint64_t>WORDS_AT_ONCE))
        data = stream.read(some.size() * sizeof(uint64_t))
        if <size_t>len(data) != some.size() * sizeof(uint64_t):
            raise ValueError("the serialised transition system is too short")
        memcpy(some.data(), PyBytes_AS_STRING(data), len(data))
        words.append(some.data(), some.size())
        words.set_settled(True)
    return 0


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
    cdef Lts result = blank()
    cdef Array[Step] row
    cdef Array[uint32_t] order, numbers  # a number plus one, once it is given
    cdef PulseTimer timer = PulseTimer()
    cdef size_t done = 0, at, image, label, count
    cdef uint32_t target
    with nogil:
        numbers.resize(state_count(lts))
        numbers[0] = 1
        order.push_back(0)
        while done < order.size():
            row.clear()
            for at in range(lts.offsets[order[done]], lts.offsets[<size_t>order[done] + 1]):
                label, target = label_of(lts.steps[at]), target_of(lts.steps[at])
                if label + 1 >= starts.size():
                    raise ValueError(f"label {label} has no images")
                if starts[label] < starts[label + 1] and numbers[target] == 0:
                    order.push_back(target)
                    numbers[target] = <uint32_t>order.size()
                for image in range(starts[label], starts[label + 1]):
                    row.push_back(step_of(check_label(labels[image]), numbers[target] - 1))
            count = sort_distinct(row.data(), row.size())
            append_rows(result, &count, 1, row.data())
            spend(timer, 1 + row.size())
            done += 1
    return result


cdef inline uint32_t check_label(uint32_t label) except 0xFFFFFFFF nogil:
    if label == UINT32_MAX:
        raise ValueError(f"label {label} is reserved")
    return label


cdef inline uint32_t swapped(uint32_t state, uint32_t initial) noexcept nogil:
    return 0 if state == initial else initial if state == 0 else state


cdef Lts from_triples(uint64_t states, uint32_t initial, const Transition* triples, size_t count):
    cdef Lts lts = Lts.__new__(Lts)
    check_states(states)
    if initial >= states:
        raise ValueError(f"the initial state {initial} is not among the {states} states")
    place_triples(lts, states, initial, triples, count)
    return lts


cdef int place_triples(
    Lts lts, uint64_t states, uint32_t initial, const Transition* triples, size_t count
) except -1:
    cdef Array[uint64_t] cursors
    cdef PulseTimer timer = PulseTimer()
    cdef size_t at, row
    cdef uint32_t last, labels = 0
    cdef Step step
    with nogil:
        cursors.resize(states + 1)
        for at in range(count):
            last = max(triples[at].source, triples[at].target)
            if last >= states:
                raise ValueError(f"state {last} is not among the {states} states")
            labels |= check_label(triples[at].label)
            cursors[<size_t>swapped(triples[at].source, initial) + 1] += 1
            spend(timer, 1)
        for row in range(states):
            cursors[row + 1] += cursors[row]
        lts.offsets.resize(0)
        lts.offsets.append(cursors.data(), states + 1)
        lts.steps.admit(step_of(labels, <uint32_t>(states - 1)))
        lts.steps.resize(count)
        for at in range(count):
            row = swapped(triples[at].source, initial)
            step = step_of(triples[at].label, swapped(triples[at].target, initial))
            lts.steps.set(cursors[row], step)
            cursors[row] += 1
            spend(timer, 1)
    return tidy(lts, 1)


cdef Lts blank():
    cdef Lts lts = Lts.__new__(Lts)
    lts.offsets.resize(1)
    return lts


cdef int append_rows(Lts lts, const size_t* ends, size_t rows, const Step* steps) except -1 nogil:
    cdef size_t row, first = lts.offsets.size(), start = lts.steps.size()
    cdef size_t count = ends[rows - 1] if rows else 0
    lts.offsets.admit((start + count) | UINT32_MAX)
    lts.offsets.reserve(first + rows)
    lts.steps.append(steps, count)
    lts.steps.set_settled(True)
    lts.offsets.resize(first + rows)
    cdef View offsets = lts.offsets.view()
    for row in range(rows):
        offsets.set(first + row, start + ends[row])
    return 0


cdef struct Tidying:
    void* lts
    char* repeats  # for each run of states: whether some row has any


cdef int tidy(Lts lts, size_t threads) except -1:
    cdef PulseTimer timer = PulseTimer()
    cdef Array[char] repeats
    cdef size_t run
    repeats.resize(state_count(lts) // STATES_AT_ONCE + 1)
    cdef Tidying tidying = Tidying(<void*>lts, repeats.data())
    with nogil:
        lts.steps.set_settled(False)
        share(sort_rows, &tidying, repeats.size(), threads, timer)
        for run in range(repeats.size()):
            if repeats[run]:
                drop_repeats(lts, run * STATES_AT_ONCE)
                break
        lts.steps.set_settled(True)
    return 0


cdef int sort_rows(void* work, size_t run, size_t thread, PulseTimer timer) except -1 nogil:
    """A row with repeats is filled up with copies of its last step."""
    cdef Tidying* tidying = <Tidying*>work
    cdef View offsets = (<Lts>tidying.lts).offsets.view(), steps = (<Lts>tidying.lts).steps.view()
    cdef size_t state, at, start, count, kept, first = run * STATES_AT_ONCE
    cdef Array[Step] row
    for state in range(first, min(first + STATES_AT_ONCE, state_count(<Lts>tidying.lts))):
        start, count = offsets[state], offsets[state + 1] - offsets[state]
        row.resize(count)
        for at in range(count):
            row[at] = steps[start + at]
        kept = sort_distinct(row.data(), count)
        for at in range(count):
            steps.set(start + at, row[min(at, kept - 1)])
        if kept < count:
            tidying.repeats[run] = True
        spend(timer, 1 + count)
    return 0


cdef int drop_repeats(Lts lts, size_t first) except -1 nogil:
    cdef View offsets = lts.offsets.view(), steps = lts.steps.view()
    cdef size_t state, at, end, start = offsets[first], kept = start
    cdef Step step, last
    for state in range(first, state_count(lts)):
        end, last = offsets[state + 1], ~<Step>0
        for at in range(start, end):
            step = steps[at]
            if step != last:
                steps.set(kept, step)
                kept, last = kept + 1, step
        offsets.set(state + 1, kept)
        start = end
    lts.steps.resize(kept)
    return 0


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
