# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Minimises and compares transition systems modulo strong and branching bisimilarity."""

from libc.stdint cimport UINT32_MAX, UINT64_MAX, uint32_t, uint64_t
from libcpp.vector cimport vector

from mcrl2_cleave.lts.heartbeat cimport Heartbeat, spend
from mcrl2_cleave.lts.machine cimport reserve_large
from mcrl2_cleave.lts.refinement cimport Question, refine
from mcrl2_cleave.lts.system cimport Lts, label_of, sort_distinct, state_count, step_of, target_of
from mcrl2_cleave.lts.tau_cycles cimport contract

from mcrl2_cleave.errors import LimitError
from mcrl2_cleave.lts.equivalence import EQUIVALENCES
from mcrl2_cleave.lts.pulse import no_pulse


def minimise(Lts lts not None, equivalence, pulse=no_pulse, threads=1, *, hash_bits=32):
    if threads < 1:
        raise ValueError("minimising needs at least one thread")
    cdef Heartbeat heart = Heartbeat(pulse, 1, lts.steps.size())
    cdef Question question = Question(False, threads, ((1 << hash_bits) - 1) << 32, 0, 0)
    cdef Lts system = prepared(lts, equivalence, &question, heart)
    cdef Lts quotient
    cdef vector[uint32_t] block_of, delegates
    refine(system, question, block_of, heart)
    with nogil:
        renumber(system, question.left, block_of, delegates, heart)
    if delegates.size() == state_count(lts) and system.steps.size() == lts.steps.size():
        return lts
    quotient = Lts.__new__(Lts)
    with nogil:
        copy_rows(system, block_of, delegates, quotient, heart)
    return quotient


def equivalent(Lts left not None, Lts right not None, equivalence, pulse=no_pulse):
    cdef Heartbeat heart = Heartbeat(pulse, 1, left.steps.size() + right.steps.size())
    cdef Question question = Question(False, 1, UINT64_MAX, 0, state_count(left))
    cdef Lts both = prepared(side_by_side(left, right, heart), equivalence, &question, heart)
    cdef vector[uint32_t] block_of
    refine(both, question, block_of, heart)
    return block_of[question.left] == block_of[question.right]


cdef Lts prepared(Lts lts, equivalence, Question* question, Heartbeat heart):
    """The system to refine; the question is adjusted to it."""
    cdef vector[uint32_t] numbers
    if equivalence not in EQUIVALENCES:
        raise ValueError(f"{equivalence!r} is not one of {', '.join(EQUIVALENCES)}")
    if equivalence == "bisim" or not has_tau(lts):
        return lts
    contracted = contract(lts, equivalence == "dpbranching-bisim", numbers, heart)
    question.branching = True
    question.left, question.right = numbers[question.left], numbers[question.right]
    return contracted


cdef bint has_tau(Lts lts) noexcept nogil:
    cdef size_t state
    for state in range(state_count(lts)):
        if lts.offsets[state] < lts.offsets[state + 1]:
            if label_of(lts.steps[lts.offsets[state]]) == 0:
                return True
    return False


cdef Lts side_by_side(Lts left, Lts right, Heartbeat heart):
    cdef Lts both = Lts.__new__(Lts)
    cdef size_t at
    if left.states + right.states > UINT32_MAX:
        raise LimitError(f"two state spaces to compare have more than {UINT32_MAX:,} states")
    with nogil:
        reserve_large(both.offsets, left.offsets.size() + state_count(right))
        reserve_large(both.steps, left.steps.size() + right.steps.size())
        both.offsets.clear()
        both.offsets.insert(both.offsets.end(), left.offsets.begin(), left.offsets.end())
        both.steps.insert(both.steps.end(), left.steps.begin(), left.steps.end())
        for at in range(1, right.offsets.size()):
            both.offsets.push_back(left.steps.size() + right.offsets[at])
        for at in range(right.steps.size()):
            both.steps.push_back(right.steps[at] + state_count(left))
            spend(heart, 1)
    return both


cdef int renumber(
    Lts lts, uint32_t initial, vector[uint32_t]& block_of, vector[uint32_t]& delegates,
    Heartbeat heart,
) except -1 nogil:
    """Number the reachable blocks breadth first, and list a delegate for each.

    The delegate is the block's least state. After `contract` that state has no inert steps, so
    it has every step of its block. Nothing here depends on the numbers that the blocks had.
    """
    cdef vector[uint32_t] least, numbers
    cdef size_t state, at, done = 0
    cdef uint32_t block
    reserve_large(least, block_of.size())
    reserve_large(numbers, block_of.size())
    least.resize(block_of.size())
    numbers.resize(block_of.size(), UINT32_MAX)
    for state in reversed(range(block_of.size())):
        least[block_of[state]] = <uint32_t>state
    numbers[block_of[initial]] = 0
    delegates.push_back(least[block_of[initial]])
    while done < delegates.size():
        state = delegates[done]
        for at in range(lts.offsets[state], lts.offsets[state + 1]):
            block = block_of[target_of(lts.steps[at])]
            if numbers[block] == UINT32_MAX:
                numbers[block] = <uint32_t>delegates.size()
                delegates.push_back(least[block])
        spend(heart, 1 + lts.offsets[state + 1] - lts.offsets[state])
        done += 1
    for state in range(block_of.size()):
        block_of[state] = numbers[block_of[state]]
    return 0


cdef int copy_rows(
    Lts lts, vector[uint32_t]& block_of, vector[uint32_t]& delegates, Lts quotient, Heartbeat heart
) except -1 nogil:
    cdef size_t state, at, start = 0, most = 0
    cdef uint64_t step
    for state in delegates:
        most += lts.offsets[state + 1] - lts.offsets[state]
    reserve_large(quotient.offsets, delegates.size() + 1)
    reserve_large(quotient.steps, most)
    quotient.offsets.resize(1)
    for state in delegates:
        for at in range(lts.offsets[state], lts.offsets[state + 1]):
            step = lts.steps[at]
            quotient.steps.push_back(step_of(label_of(step), block_of[target_of(step)]))
        spend(heart, 1 + quotient.steps.size() - start)
        start += sort_distinct(quotient.steps.data() + start, quotient.steps.size() - start)
        quotient.steps.resize(start)
        quotient.offsets.push_back(start)
    return 0
