# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Finds and contracts cycles of tau steps (Tarjan's algorithm)."""

cimport cython

from mcrl2_cleave.lts.arrays cimport View
from mcrl2_cleave.lts.pulse_timer cimport spend
from mcrl2_cleave.lts.minimiser.merging cimport merge_rows
from mcrl2_cleave.lts.system cimport Step, label_of, state_count, target_of


@cython.final
cdef class TauComponents:
    def __cinit__(self, Lts lts, PulseTimer timer):
        self.lts, self.timer = lts, timer
        self.lowest.resize(state_count(lts))

    cdef int search(self, uint32_t root) except -1 nogil:
        """Close the components that the root reaches, each after those that it reaches."""
        cdef View offsets = self.lts.offsets.view(), steps = self.lts.steps.view()
        cdef uint32_t* lowest = self.lowest.data()
        cdef Frame* top
        cdef Step step
        cdef uint32_t state = root
        while lowest[state] == 0 or not self.path.empty():
            spend(self.timer, 1)
            if lowest[state] == 0:
                self.opened.push_back(state)
                lowest[state] = <uint32_t>self.opened.size()
                self.path.push_back(Frame(state, lowest[state], offsets[state]))
            top = &self.path.back()
            lowest[top.state] = min(lowest[top.state], lowest[state])
            state = top.state
            if top.step < offsets[<size_t>state + 1] and not label_of(steps[top.step]):
                step = steps[top.step]
                top.step += 1
                if not self.block_of or self.block_of[state] == self.block_of[target_of(step)]:
                    state = target_of(step)
                continue
            if lowest[state] == top.visit:
                while self.opened.size() >= top.visit:
                    lowest[self.opened.back()] = ~self.count
                    self.order.push_back(self.opened.back())
                    self.opened.pop_back()
                self.count += 1
            self.path.pop_back()
        return 0


cdef Lts contract(
    Lts lts, const uint32_t* block_of, bint divergence, Array[uint32_t]& numbers, size_t threads,
    PulseTimer timer,
):
    cdef TauComponents components = TauComponents(lts, timer)
    cdef uint32_t state
    components.block_of = block_of
    with nogil:
        # Most steps lead to later states, so going backwards keeps neighbours close together.
        for state in reversed(range(state_count(lts))):
            if components.lowest[state] == 0:
                components.search(state)
        components.path.release()
        components.opened.release()
        numbers.swap(components.lowest)
        for state in range(state_count(lts)):
            numbers[state] = ~numbers[state]
    return merge_rows(lts, components.order, numbers.data(), divergence, threads, timer)
