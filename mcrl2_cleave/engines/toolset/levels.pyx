# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False
"""The depth of a breadth-first search, by which a truncated state space gives itself away."""

from libc.stdint cimport uint32_t
from libcpp cimport bool
from libcpp.vector cimport vector

from mcrl2_cleave.lts.system cimport Lts, state_count, target_of


def count_levels(Lts lts not None):
    cdef vector[bool] seen
    cdef vector[uint32_t] level, following
    cdef size_t levels = 0, at
    cdef uint32_t state, target
    with nogil:
        seen.resize(state_count(lts))
        seen[0] = True
        level.push_back(0)
        while not level.empty():
            for state in level:
                for at in range(lts.offsets[state], lts.offsets[state + 1]):
                    target = target_of(lts.steps[at])
                    if not seen[target]:
                        seen[target] = True
                        following.push_back(target)
            level.swap(following)
            following.clear()
            levels += 1
    return levels
