# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Contracts cycles of tau steps, whose states are all branching bisimilar (Tarjan's algorithm)."""

from libc.stdint cimport UINT32_MAX, uint64_t

from mcrl2_cleave.lts.heartbeat cimport spend
from mcrl2_cleave.lts.machine cimport reserve_large
from mcrl2_cleave.lts.system cimport Step, label_of, sort_distinct, state_count, step_of, target_of

cdef struct Frame:
    uint32_t state
    uint32_t visit  # its place among the open states, from 1
    uint64_t step


cdef Lts contract(Lts lts, bint divergence, vector[uint32_t]& numbers, Heartbeat heart):
    cdef Lts contracted = Lts.__new__(Lts)
    cdef vector[uint32_t] order
    with nogil:
        find_components(lts, numbers, order, heart)
        join_rows(lts, divergence, numbers, order, contracted, heart)
    return contracted


cdef int find_components(
    Lts lts, vector[uint32_t]& numbers, vector[uint32_t]& order, Heartbeat heart
) except -1 nogil:
    """Also list the states by ascending component."""
    # 0 before a state's visit, and UINT32_MAX once its component is closed.
    cdef vector[uint32_t] lowest, opened
    cdef vector[Frame] path
    cdef Frame* top
    cdef uint32_t root, state, components = 0
    reserve_large(lowest, state_count(lts))
    reserve_large(numbers, state_count(lts))
    reserve_large(order, state_count(lts))
    lowest.resize(state_count(lts))
    numbers.resize(state_count(lts))
    # Most steps lead to later states, so going backwards keeps neighbours close together.
    for root in reversed(range(state_count(lts))):
        state = root
        while lowest[state] == 0 or not path.empty():
            spend(heart, 1)
            if lowest[state] == 0:
                opened.push_back(state)
                lowest[state] = <uint32_t>opened.size()
                path.push_back(Frame(state, lowest[state], lts.offsets[state]))
            top = &path.back()
            lowest[top.state] = min(lowest[top.state], lowest[state])
            if top.step < lts.offsets[top.state + 1] and not label_of(lts.steps[top.step]):
                state = target_of(lts.steps[top.step])
                top.step += 1
                continue
            state = top.state
            if lowest[state] == top.visit:
                while opened.size() >= top.visit:
                    lowest[opened.back()], numbers[opened.back()] = UINT32_MAX, components
                    order.push_back(opened.back())
                    opened.pop_back()
                components += 1
            path.pop_back()
    return 0


cdef int join_rows(
    Lts lts, bint divergence, vector[uint32_t]& numbers, vector[uint32_t]& order, Lts contracted,
    Heartbeat heart,
) except -1 nogil:
    cdef size_t place, at, start = 0
    cdef uint32_t state, component
    cdef Step step
    reserve_large(contracted.offsets, <size_t>numbers[order.back()] + 2)
    reserve_large(contracted.steps, lts.steps.size())
    contracted.offsets.resize(1)
    for place in range(order.size()):
        state = order[place]
        component = numbers[state]
        for at in range(lts.offsets[state], lts.offsets[state + 1]):
            step = step_of(label_of(lts.steps[at]), numbers[target_of(lts.steps[at])])
            if divergence or step != step_of(0, component):
                contracted.steps.push_back(step)
        spend(heart, 1 + lts.offsets[state + 1] - lts.offsets[state])
        if place + 1 == order.size() or numbers[order[place + 1]] != component:
            start += sort_distinct(contracted.steps.data() + start, contracted.steps.size() - start)
            contracted.steps.resize(start)
            contracted.offsets.push_back(start)
    return 0
