# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""What sharp bisimilarity asks beyond branching bisimilarity: the same strong steps everywhere."""

from libc.stdint cimport uint64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.utility cimport pair

from mcrl2_cleave.lts.hashing cimport mixed
from mcrl2_cleave.lts.heartbeat cimport spend
from mcrl2_cleave.lts.rules cimport is_strong
from mcrl2_cleave.lts.system cimport Step, label_of, sort_distinct, state_count, step_of, target_of


cdef int group_by_strong_labels(
    Lts lts, Rules rules, Array[uint32_t]& block_of, Heartbeat heart
) except -1 nogil:
    """By hash: a collision only leaves more to refine."""
    cdef unordered_map[uint64_t, uint32_t] numbers
    cdef size_t state, at
    cdef uint32_t label, last
    cdef uint64_t code
    block_of.resize(state_count(lts))
    for state in range(state_count(lts)):
        code = last = 0
        for at in range(lts.offsets[state], lts.offsets[state + 1]):
            label = label_of(lts.steps[at])
            if label != last and is_strong(&rules, label):
                code, last = mixed(code + label), label
        # Indexing would insert too, but Cython does not catch bad_alloc there.
        if not numbers.count(code):
            numbers.insert(pair[uint64_t, uint32_t](code, <uint32_t>numbers.size()))
        block_of[state] = numbers[code]
        spend(heart, 4 + lts.offsets[state + 1] - lts.offsets[state])
    return 0


cdef bint cycles_agree(
    Lts lts, Lts contracted, const uint32_t* numbers, const uint32_t* block_of, Rules rules,
    Heartbeat heart,
) except -1 nogil:
    """A state's steps are among those of its cycle, so it is enough to count them."""
    cdef Array[Py_ssize_t] counts
    cdef Array[Step] row
    cdef size_t state
    counts.resize(state_count(contracted))
    for state in range(state_count(contracted)):
        counts[state] = count_strong(contracted, state, NULL, block_of, &rules, row)
        spend(heart, 4 + contracted.offsets[state + 1] - contracted.offsets[state])
    for state in range(state_count(lts)):
        if count_strong(lts, state, numbers, block_of, &rules, row) != counts[numbers[state]]:
            return False
        spend(heart, 4 + lts.offsets[state + 1] - lts.offsets[state])
    return True


cdef Py_ssize_t count_strong(
    Lts lts, size_t state, const uint32_t* numbers, const uint32_t* block_of, const Rules* rules,
    Array[Step]& row,
) except -1 nogil:
    cdef size_t at
    cdef uint32_t target
    row.clear()
    for at in range(lts.offsets[state], lts.offsets[state + 1]):
        if is_strong(rules, label_of(lts.steps[at])):
            target = numbers[target_of(lts.steps[at])] if numbers else target_of(lts.steps[at])
            row.push_back(step_of(label_of(lts.steps[at]), block_of[target]))
    return sort_distinct(row.data(), row.size())
