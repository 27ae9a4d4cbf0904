# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""What sharp bisimilarity asks beyond branching bisimilarity: the same strong steps everywhere."""

from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.pulse_timer cimport spend
from mcrl2_cleave.lts.minimiser.rules cimport is_strong
from mcrl2_cleave.lts.system cimport Step, label_of, sort_distinct, state_count, step_of, target_of


cdef bint cycles_agree(
    Lts lts, Lts contracted, const uint32_t* numbers, const uint32_t* block_of, MatchingRules rules,
    PulseTimer timer,
) except -1 nogil:
    """A state's steps are among those of its cycle, so it is enough to count them."""
    cdef Array[Py_ssize_t] counts
    cdef Array[Step] row
    cdef size_t state
    counts.resize(state_count(contracted))
    for state in range(state_count(contracted)):
        counts[state] = count_strong(contracted, state, NULL, block_of, &rules, row)
        spend(timer, 4 + contracted.offsets[state + 1] - contracted.offsets[state])
    for state in range(state_count(lts)):
        if count_strong(lts, state, numbers, block_of, &rules, row) != counts[numbers[state]]:
            return False
        spend(timer, 4 + lts.offsets[state + 1] - lts.offsets[state])
    return True


cdef Py_ssize_t count_strong(
    Lts lts, size_t state, const uint32_t* numbers, const uint32_t* block_of,
    const MatchingRules* rules,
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
