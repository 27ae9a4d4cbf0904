# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Indexes synchronisation vectors, so that a state meets only those whose parts it enables.

The vectors form a trie over their parts. Its first level is stored with the components' states;
deeper nodes fork by component and then by label.
"""

cimport cython
from cython.operator cimport dereference
from libc.stdint cimport UINT32_MAX
from libcpp.algorithm cimport sort
from libcpp.unordered_map cimport unordered_map
from libcpp.utility cimport pair

from mcrl2_cleave.lts.arrays cimport Packed
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer, spend
from mcrl2_cleave.lts.system cimport Lts, label_of, sort_distinct, state_count, step_of, target_of
from mcrl2_cleave.lts.composition.vector_order cimport OrderedVectors, VectorPart, pair_of

ctypedef unordered_map[uint64_t, uint32_t] Numbers

# (parent, component) and (label, child), so that links sort into forks and edges.
ctypedef pair[uint64_t, uint64_t] Link

# What the trie does with a part: the node that it leads to from the root, and its column.
cdef struct TrieUse:
    uint32_t lead
    uint32_t column


@cython.final
cdef class VectorTrie:
    def __cinit__(self, tuple systems, vectors, escapes):
        cdef PulseTimer timer = PulseTimer()
        cdef vector[TrieUse] uses
        cdef vector[Link] links
        cdef vector[uint64_t] endings
        cdef size_t component
        self.systems = systems
        pack(self)
        cdef OrderedVectors ordered = OrderedVectors(systems, vectors, timer)
        uses.resize(ordered.parts.size(), TrieUse(0, UINT32_MAX))
        with nogil:
            self.nodes.resize(1 + grow(ordered, uses, links, endings, timer))
            add_forks(self, ordered, uses, links)
        add_results(self, endings, escapes)
        self.offsets.resize(len(systems))
        self.steps.resize(len(systems))
        self.lead_offsets.resize(len(systems))
        self.leads.resize(len(systems))
        self.starts.resize(len(systems))
        for component in range(len(systems)):
            index_rows(self, component, systems[component], ordered, uses, timer)
            if self.components[component].columns:
                self.components[component].offsets = unpack(
                    (<Lts>systems[component]).offsets, self.offsets[component]
                )
                self.components[component].steps = unpack(
                    (<Lts>systems[component]).steps, self.steps[component]
                )


cdef const uint64_t* unpack(Packed& packed, vector[uint64_t]& words) except? NULL:
    cdef size_t at
    words.resize(packed.size())
    for at in range(packed.size()):
        words[at] = packed[at]
    return words.data()


cdef int pack(VectorTrie trie) except -1:
    """Give each component a field of just enough bits, within one word."""
    cdef TrieComponent component
    cdef uint32_t bits, used = 0
    cdef Lts lts
    trie.width = 1
    for lts in trie.systems:
        if lts is None:
            raise TypeError("a component is not a transition system")
        bits = (lts.states - 1).bit_length()
        if used + bits > 64:
            trie.width += 1
            used = 0
        component = TrieComponent(
            trie.width - 1, used if bits else 0, (1ULL << bits) - 1, NULL, NULL, NULL, NULL, NULL, 0
        )
        trie.components.push_back(component)
        used += bits
    return 0


cdef size_t grow(
    OrderedVectors ordered, vector[TrieUse]& uses, vector[Link]& links, vector[uint64_t]& endings,
    PulseTimer timer,
) except 0 nogil:
    """Thread the vectors into a trie with root 0, and return its number of nodes."""
    cdef Numbers children
    cdef size_t number, at
    cdef uint32_t node, member, nodes = 1
    cdef VectorPart part
    for number in range(ordered.results.size()):
        if not ordered.possible(number):
            continue
        node = 0
        for at in range(ordered.bounds[number], ordered.bounds[number + 1]):
            member = ordered.members[at]
            if not children.count(pair_of(node, member)):
                children.insert(pair[uint64_t, uint32_t](pair_of(node, member), nodes))
                part = ordered.parts[member]
                if node:
                    links.push_back(Link(pair_of(node, part.component), pair_of(part.label, nodes)))
                else:
                    uses[member].lead = nodes
                nodes += 1
            node = children[pair_of(node, member)]
            spend(timer, 8)
        endings.push_back(pair_of(node, ordered.results[number]))
    return nodes


cdef int add_forks(
    VectorTrie trie, OrderedVectors ordered, vector[TrieUse]& uses, vector[Link]& links
) except -1 nogil:
    cdef size_t node, at = 0
    cdef uint32_t component, label
    cdef TrieUse* use
    sort(links.begin(), links.end())
    for node in range(trie.nodes.size()):
        trie.nodes[node].forks = <uint32_t>trie.forks.size()
        while at < links.size() and links[at].first >> 32 == node:
            component, label = <uint32_t>links[at].first, links[at].second >> 32
            if at == 0 or links[at].first != links[at - 1].first:
                trie.forks.push_back(TrieFork(component, <uint32_t>at))
            use = &uses[ordered.numbers[pair_of(component, label)]]
            if use.column == UINT32_MAX:
                use.column = <uint32_t>trie.components[component].columns
                trie.components[component].columns += 1
            trie.edges.push_back(TrieEdge(label, use.column, <uint32_t>links[at].second))
            at += 1
    trie.forks.push_back(TrieFork(0, <uint32_t>at))
    return 0


cdef int add_results(VectorTrie trie, vector[uint64_t]& endings, escapes) except -1:
    cdef size_t node, at
    endings.resize(sort_distinct(endings.data(), endings.size()))
    kinds = {}
    for at in range(endings.size()):
        label = <uint32_t>endings[at]
        kinds[label] = SHARED if label in kinds else UNIQUE
    kinds.update(dict.fromkeys(escapes, ESCAPE))
    at = 0
    for node in range(trie.nodes.size()):
        trie.nodes[node].results = <uint32_t>at
        while at < endings.size() and endings[at] >> 32 == node:
            trie.results.push_back(TrieResult(<uint32_t>endings[at], kinds[<uint32_t>endings[at]]))
            at += 1
    return 0


cdef int index_rows(
    VectorTrie trie, size_t number, Lts lts, OrderedVectors ordered, vector[TrieUse]& uses,
    PulseTimer timer,
) except -1:
    cdef TrieComponent* component = &trie.components[number]
    cdef size_t state, at, cells = state_count(lts) * component.columns
    cdef bint tabled = lts.steps.size() < UINT32_MAX and cells <= 4 * lts.steps.size() + (1 << 16)
    cdef unordered_map[uint64_t, uint32_t].iterator found
    cdef uint32_t* start
    cdef TrieUse use
    with nogil:
        trie.starts[number].resize(cells if tabled else 0, UINT32_MAX)
        trie.lead_offsets[number].resize(lts.offsets.size())
        for state in range(state_count(lts)):
            for at in range(lts.offsets[state], lts.offsets[state + 1]):
                spend(timer, 1)
                found = ordered.numbers.find(pair_of(<uint32_t>number, label_of(lts.steps[at])))
                if found == ordered.numbers.end():
                    continue
                use = uses[dereference(found).second]
                if use.lead:
                    trie.leads[number].push_back(step_of(use.lead, target_of(lts.steps[at])))
                if tabled and use.column != UINT32_MAX:
                    start = &trie.starts[number][state * component.columns + use.column]
                    start[0] = min(start[0], <uint32_t>at)
            trie.lead_offsets[number][state + 1] = trie.leads[number].size()
    component.lead_offsets = trie.lead_offsets[number].data()
    component.leads = trie.leads[number].data()
    component.starts = trie.starts[number].data() if tabled else NULL
    return 0
