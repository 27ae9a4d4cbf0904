# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Computes the transitions of a run of product states, without changing anything shared."""

cimport cython
from libc.stdint cimport UINT32_MAX

from mcrl2_cleave.lts.hashing cimport hash_words, mixed, same_words
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer, spend
from mcrl2_cleave.lts.search.state_table cimport StateTable
from mcrl2_cleave.lts.system cimport Step, label_of, step_of, target_of
from mcrl2_cleave.lts.composition.vector_trie cimport (
    ESCAPE, SHARED, TrieComponent, TrieEdge, TrieFork, TrieNode, TrieResult
)


@cython.final
cdef class Batch(Rows):
    def __cinit__(self, VectorTrie trie):
        self.trie = trie
        # The padding keeps two threads' scratch space out of one cache line.
        self.packed.resize(trie.width + 16)
        self.local.resize(trie.components.size() + 32)

    cdef int expand(self, StateTable table, PulseTimer timer) except -1 nogil:
        """Stops early if the rows are far longer than expected."""
        cdef uint64_t state
        cdef size_t start
        self.timer = <void*>timer
        self.count = 0
        self.ends.clear()
        self.escapes.clear()
        for state in range(self.first, self.stop):
            start, self.shared = self.count, 0
            add_row(self, table.index.words + state * self.trie.width)
            if self.shared > 1:
                drop_repeats(self, start)
            self.ends.push_back(self.count)
            spend(timer, self.trie.components.size() + self.count - start)
            if self.count + self.escapes.size() > 16 * BATCH_TRANSITIONS:
                break
        self.look_up(table)
        return 0


cdef int add_row(Batch batch, const uint64_t* source) except -1 nogil:
    cdef const TrieComponent* components = batch.trie.components.data()
    cdef const TrieComponent* component
    cdef uint32_t* local = batch.local.data()
    cdef Step lead
    cdef size_t number, at, count = batch.trie.components.size()
    for at in range(batch.trie.width):
        batch.packed[at] = source[at]
    for number in range(count):
        component = components + number
        local[number] = <uint32_t>((source[component.word] >> component.shift) & component.mask)
    for number in range(count):
        component = components + number
        for at in range(
            component.lead_offsets[local[number]], component.lead_offsets[local[number] + 1]
        ):
            lead = component.leads[at]
            take(batch, component, local[number], lead, label_of(lead))
    return 0


cdef inline int take(
    Batch batch, const TrieComponent* component, uint32_t source, Step step, uint32_t node
) except -1 nogil:
    """Let the component take the step, and go on with the vectors below `node`."""
    cdef const TrieNode* here = batch.trie.nodes.data() + node
    cdef uint64_t* word = batch.packed.data() + component.word
    cdef uint64_t before = word[0]
    cdef uint32_t at
    word[0] = before ^ (<uint64_t>(source ^ target_of(step)) << component.shift)
    for at in range(here.results, here[1].results):
        emit(batch, batch.trie.results[at])
    for at in range(here.forks, here[1].forks):
        follow(batch, batch.trie.forks.data() + at)
    word[0] = before
    return 0


cdef int follow(Batch batch, const TrieFork* fork) except -1 nogil:
    """Intersect the fork's labels with its component's row, walking the shorter of the two."""
    cdef const TrieComponent* component = batch.trie.components.data() + fork.component
    cdef uint32_t source = batch.local[fork.component]
    cdef const Step* step = component.steps + component.offsets[source]
    cdef const Step* row_end = component.steps + component.offsets[source + 1]
    cdef const TrieEdge* edge = batch.trie.edges.data() + fork.edges
    cdef const TrieEdge* edges_end = batch.trie.edges.data() + fork[1].edges
    cdef uint32_t start
    spend(<PulseTimer>batch.timer, 1)
    if edges_end - edge > (row_end - step) * (2 if component.starts else 1):
        while step != row_end:
            edge = first_edge(edge, edges_end - edge, label_of(step[0]))
            if edge.label == label_of(step[0]):
                take(batch, component, source, step[0], edge.node)
            step += 1
        return 0
    while edge != edges_end:
        if component.starts:
            start = component.starts[source * component.columns + edge.column]
            step = row_end if start == UINT32_MAX else component.steps + start
        elif step != row_end:
            step = first_step(step, row_end - step, edge.label)
        while step != row_end and label_of(step[0]) == edge.label:
            take(batch, component, source, step[0], edge.node)
            step += 1
        edge += 1
    return 0


cdef inline const TrieEdge* first_edge(
    const TrieEdge* edges, size_t count, uint32_t label
) noexcept nogil:
    """The first edge whose label is not below `label`, or else the last."""
    cdef size_t half
    while count > 1:
        half = count // 2
        edges += half * (edges[half - 1].label < label)
        count -= half
    return edges


cdef inline const Step* first_step(const Step* steps, size_t count, uint32_t label) noexcept nogil:
    """The first step whose label is not below `label`, or else the last."""
    cdef size_t half
    while count > 1:
        half = count // 2
        steps += half * (label_of(steps[half - 1]) < label)
        count -= half
    return steps


cdef inline int emit(Batch batch, TrieResult result) except -1 nogil:
    cdef size_t word, width = batch.trie.width, at = batch.count
    if result.kind == ESCAPE:
        batch.escapes.push_back(EscapeStep(batch.ends.size(), result.label))
        return 0
    if at == batch.steps.size():
        batch.enlarge(width)
    if width == 1:
        batch.targets[at] = batch.packed[0]
        batch.codes[at] = hash_words(0, batch.packed.data(), 1)
    else:
        for word in range(width):
            batch.targets[at * width + word] = batch.packed[word]
        batch.codes[at] = hash_words(0, batch.packed.data(), width)
    batch.steps[at] = step_of(result.label, 0)
    batch.shared += result.kind == SHARED
    batch.count = at + 1
    return 0


cdef int drop_repeats(Batch batch, size_t start) except -1 nogil:
    """Keep the first of each label and target in the row that begins at `start`.

    `seen` is a hash set of the row's positions, counted from `stamp`. Lower entries are left
    from earlier rows and stand for empty, so it is never cleared.
    """
    cdef size_t at, other, word, slot, size = 256, kept = start, width = batch.trie.width
    while size < 4 * (batch.count - start):
        size *= 2
    if batch.seen.size() < size:
        batch.seen.resize(size)
    cdef uint64_t* seen = batch.seen.data()
    cdef uint64_t* targets = batch.targets.data()
    cdef uint64_t* codes = batch.codes.data()
    cdef Step* steps = batch.steps.data()
    cdef uint64_t stamp = batch.stamp + 1
    for at in range(start, batch.count):
        slot = (codes[at] + mixed(steps[at])) & (size - 1)
        while seen[slot] >= stamp:
            other = start + (seen[slot] - stamp)
            if steps[other] == steps[at] and same_words(
                targets + other * width, targets + at * width, width
            ):
                break
            slot = (slot + 1) & (size - 1)
        else:
            seen[slot] = stamp + (kept - start)
            if kept != at:
                steps[kept], codes[kept] = steps[at], codes[at]
                for word in range(width):
                    targets[kept * width + word] = targets[at * width + word]
            kept += 1
    batch.stamp += kept - start
    batch.count = kept
    return 0
