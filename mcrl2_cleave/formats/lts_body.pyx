# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False
"""What follows the declarations in an .lts file: transitions, state labels, the initial state."""

cimport cython
from libc.stdint cimport UINT32_MAX, uint8_t, uint32_t, uint64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from mcrl2_cleave.formats.term_stream cimport END, INTEGER, TERM, TermReader, TermWriter
from mcrl2_cleave.formats.transitions cimport Collector, Emitter
from mcrl2_cleave.lts.pulse_timer cimport spend

from mcrl2_cleave.formats.limits import MAX_STATES, beyond_limit
from mcrl2_cleave.formats.term_decoder import probabilistic

cdef enum Meaning:
    OTHER
    TRANSITION
    PROBABILISTIC
    INITIAL
    MULTI_ACTION
    LABEL_LIST
    NO_LABEL
    TREE_NODE
    TREE_SINGLE
    TREE_EMPTY

cdef dict MEANINGS = {
    ("transition", 0): TRANSITION,
    ("probabilistic_transition", 0): PROBABILISTIC,
    ("initial_state", 0): INITIAL,
    ("TimedMultAct", 2): MULTI_ACTION,
    ("<list_constructor>", 2): LABEL_LIST,
    ("<empty_list>", 0): NO_LABEL,
    ("@node@", 2): TREE_NODE,
    ("@single_node@", 1): TREE_SINGLE,
    ("@empty@", 0): TREE_EMPTY,
}
cdef uint64_t most_states = MAX_STATES


@cython.final
cdef class BodyReader:
    cdef TermReader reader
    cdef object number_label
    cdef Collector collector
    cdef vector[uint8_t] meanings
    cdef unordered_map[uint64_t, uint32_t] label_numbers
    cdef vector[uint32_t] trees  # for each state, the shared term that holds its values
    cdef uint64_t states
    cdef uint32_t initial

    def __init__(self, TermReader reader not None, number_label, pulse):
        self.reader = reader
        self.number_label = number_label
        self.collector = Collector(pulse)

    cdef inline int meaning(self, uint32_t symbol) except -1:
        cdef size_t known
        while symbol >= self.meanings.size():
            known = self.meanings.size()
            key = self.reader.names[known], self.reader.arities[known]
            self.meanings.push_back(MEANINGS.get(key, OTHER))
        return self.meanings[symbol]

    cdef inline uint32_t state(self) except? 0xFFFFFFFF:
        if self.reader.advance() != INTEGER:
            raise self.reader.corrupt("a state number is missing")
        if self.reader.number >= most_states:
            raise beyond_limit(self.reader.source, "states", MAX_STATES)
        return self.reader.number

    cdef inline uint32_t label(self) except? 0xFFFFFFFF:
        if self.reader.advance() != TERM or self.meaning(self.reader.top[0]) != MULTI_ACTION:
            raise self.reader.corrupt("a transition has no label")
        cdef uint64_t key = <uint64_t>self.reader.top[1] << 32 | self.reader.top[2]
        cdef uint32_t number
        if not self.label_numbers.count(key):
            number = self.number_label(self.reader.top_value())
            self.label_numbers[key] = number
            spend(self.collector.timer, 100)
        return self.label_numbers[key]

    def read(self, bint keep_state_labels):
        cdef int item, meaning
        cdef uint32_t source, label
        cdef bint has_initial = False
        while (item := self.reader.advance()) != END:
            meaning = self.meaning(self.reader.top[0]) if item == TERM else OTHER
            if meaning == TRANSITION:
                source = self.state()
                label = self.label()
                self.collector.add(source, label, self.state())
            elif meaning == LABEL_LIST or meaning == NO_LABEL:
                if keep_state_labels and meaning == LABEL_LIST:
                    self.trees.push_back(self.reader.top[1])
                spend(self.collector.timer, 4)
            elif meaning == PROBABILISTIC or (meaning == INITIAL and self.state() != 1):
                raise probabilistic(self.reader.source)
            elif meaning == INITIAL:
                self.initial, has_initial = self.state(), True
            else:
                raise self.reader.corrupt("it holds something other than transitions and states")
        if not has_initial:
            raise self.reader.corrupt("it has no initial state, so the tool that wrote it failed")
        self.states = max(self.collector.states, <uint64_t>self.initial + 1)
        return self.collector.take(self.states, self.initial)

    def state_labels(self, size_t parameters, size_t states):
        cdef vector[unordered_map[uint32_t, uint32_t]] known
        cdef vector[vector[uint32_t]] columns
        cdef vector[uint32_t] leaves, stack
        cdef size_t state, place
        cdef uint32_t number
        if not states == self.states == self.trees.size():
            return None
        known.resize(parameters)
        columns.resize(parameters)
        values = [{} for _ in range(parameters)]
        for state in range(states):
            # As in the `Lts`, the initial state and state 0 have swapped numbers.
            place = self.initial if state == 0 else 0 if state == self.initial else state
            self.find_leaves(self.trees[place], parameters, leaves, stack)
            for place in range(parameters):
                if not known[place].count(leaves[place]):
                    value = self.reader.shared_value(leaves[place])
                    number = values[place].setdefault(value, len(values[place]))
                    known[place][leaves[place]] = number
                columns[place].push_back(known[place][leaves[place]])
            spend(self.collector.timer, 1 + parameters)
        return [
            (tuple(values[place]), (<char*>columns[place].data())[: states * sizeof(uint32_t)])
            for place in range(parameters)
        ]

    cdef int find_leaves(
        self, uint32_t tree, size_t count, vector[uint32_t]& leaves, vector[uint32_t]& stack
    ) except -1:
        cdef const uint32_t* term = &self.reader.cells[self.reader.starts[tree]]
        cdef int meaning = self.meaning(term[0])
        leaves.clear()
        stack.clear()
        if meaning != TREE_EMPTY:
            stack.push_back(term[1] if meaning == TREE_SINGLE else tree)
        while not stack.empty() and leaves.size() + stack.size() <= count:
            tree = stack.back()
            stack.pop_back()
            term = &self.reader.cells[self.reader.starts[tree]]
            if self.meaning(term[0]) == TREE_NODE:
                stack.push_back(term[2])
                stack.push_back(term[1])
            else:
                leaves.push_back(tree)
        if leaves.size() != count or not stack.empty():
            raise self.reader.corrupt("a state does not have one value for each parameter")
        return 0


cdef class BodyWriter(Emitter):
    cdef TermWriter writer
    cdef object encode_label
    cdef vector[uint32_t] label_terms
    cdef size_t mark

    def __init__(self, TermWriter writer not None, size_t label_count, encode_label):
        self.writer = writer
        self.encode_label = encode_label
        self.label_terms.resize(label_count, UINT32_MAX)
        self.mark = writer.term("transition")

    cdef int emit(self, uint64_t source, uint32_t label, uint64_t target) except -1:
        if label >= self.label_terms.size():
            raise ValueError(f"label {label} stands for no multi-action")
        if self.label_terms[label] == UINT32_MAX:
            self.label_terms[label] = self.encode_label(label)
        self.writer.put(self.mark)
        self.writer.put_integer(source)
        self.writer.put(self.label_terms[label])
        self.writer.put_integer(target)
        return Emitter.emit(self, source, label, target)

    def finish(self, states):
        self.check_states(states)
        self.writer.put(self.writer.term("initial_state"))
        self.writer.put_integer(1)  # the size of the initial distribution
        self.writer.put_integer(0)
        self.writer.finish()
