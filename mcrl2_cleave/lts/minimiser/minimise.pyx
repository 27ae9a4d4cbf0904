# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Minimises and compares transition systems modulo strong, branching and sharp bisimilarity.

Rounds of signatures are fastest on most systems, and quadratic on some. They get a budget of
m log n; if it runs out, splitters finish from the partition that the rounds have reached.
"""

cimport cython
from libc.stdint cimport UINT32_MAX, UINT64_MAX, uint32_t, uint64_t

from mcrl2_cleave.lts.arrays cimport Array, View
from mcrl2_cleave.lts.bitset cimport set_bit
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer, spend
from mcrl2_cleave.lts.minimiser.merging cimport merge_rows
from mcrl2_cleave.lts.minimiser.rounds.refinement cimport refine_in_rounds
from mcrl2_cleave.lts.minimiser.rounds.sketch cimport sketch
from mcrl2_cleave.lts.minimiser.rules cimport MinimisationTask, MatchingRules
from mcrl2_cleave.lts.minimiser.splitters.constellations cimport fits_splitters, refine_by_splitters
from mcrl2_cleave.lts.minimiser.strong_steps cimport cycles_agree
from mcrl2_cleave.lts.system cimport Lts, blank, label_of, state_count, target_of
from mcrl2_cleave.lts.minimiser.tau_cycles cimport contract

from mcrl2_cleave.errors import LimitError
from mcrl2_cleave.lts.equivalence import EQUIVALENCES
from mcrl2_cleave.lts.pulse import no_pulse

# The rounds may read the system this often for each bit of its number of states. That takes about
# as long as the splitters would, which also need several times the memory.
ROUND_BUDGET = 3

cdef size_t WORTH_SKETCH = 256  # transitions


def minimise(
    Lts lts not None, equivalence, pulse=no_pulse, threads=1, *, strong=(), hash_bits=32,
    round_budget=ROUND_BUDGET,
):
    cdef Classes classes = Classes(lts, equivalence, strong, pulse, threads, round_budget)
    classes.task.hash_mask = ((1 << hash_bits) - 1) << 32
    classes.find(0, 0)
    cdef Array[uint32_t] delegates
    with nogil:
        renumber(classes.system, classes.task.left, classes.block_of, delegates, classes.timer)
    if delegates.size() == state_count(lts) and classes.system.steps.size() == lts.steps.size():
        return lts
    return merge_rows(
        classes.system, delegates, classes.block_of.data(), True, threads, classes.timer
    )


def equivalent(
    Lts left not None, Lts right not None, equivalence, pulse=no_pulse, threads=1, *, strong=(),
    round_budget=ROUND_BUDGET,
):
    both = side_by_side(left, right, PulseTimer(pulse))
    cdef Classes classes = Classes(both, equivalence, strong, pulse, threads, round_budget)
    classes.find(0, state_count(left))
    return classes.block_of[classes.task.left] == classes.block_of[classes.task.right]


# Works out the equivalence classes of a system's states.
@cython.final
cdef class Classes:
    cdef Lts system  # the given one, or in the end its contraction
    cdef Array[uint32_t] block_of
    cdef MinimisationTask task
    cdef PulseTimer timer
    cdef Array[uint64_t] strong
    cdef double round_budget

    def __cinit__(self, Lts lts, equivalence, strong, pulse, threads, round_budget):
        if equivalence not in EQUIVALENCES:
            raise ValueError(f"{equivalence!r} is not one of {', '.join(EQUIVALENCES)}")
        if threads < 1:
            raise ValueError("minimising needs at least one thread")
        if not all(0 < label < UINT32_MAX for label in strong):
            raise ValueError("a strong label must be a label number, and not that of tau")
        self.system, self.round_budget = lts, round_budget
        self.timer = PulseTimer(pulse, 1, lts.steps.size())
        cdef MatchingRules rules = MatchingRules(False, equivalence == "dpbranching-bisim", NULL, 0)
        rules.branching = equivalence != "bisim" and has_tau(lts)
        if rules.branching and strong:
            self.strong.resize(max(strong) // 64 + 1)
            for label in strong:
                set_bit(self.strong.data(), label)
            rules.strong, rules.strong_end = self.strong.data(), max(strong) + 1
        self.task = MinimisationTask(rules, threads, UINT64_MAX, 0, 0)

    cdef int find(self, uint32_t left, uint32_t right) except -1:
        """Afterwards `task` has the new numbers of the two states."""
        cdef Array[uint32_t] numbers
        self.task.left, self.task.right = left, right
        if self.task.rules.strong_end:
            return self.find_sharp()
        if self.task.rules.branching:
            self.contract_cycles(numbers)
            numbers.release()
        elif self.system.steps.size() >= WORTH_SKETCH:
            sketch(self.system, self.task, self.block_of, self.timer)
        else:
            self.block_of.resize(state_count(self.system))
        return self.refine(self.task)

    cdef int find_sharp(self) except -1:
        """The states of a tau cycle may differ in their strong steps, but they seldom do.

        So cycles whose states the sketch has together are contracted on trust. If their states
        then agree, the result is a bisimulation that holds them together, so they were equivalent
        and nothing was lost. Otherwise the splitters start anew: they can cut cycles.
        """
        cdef Lts lts = self.system
        cdef MinimisationTask task = self.task
        cdef Array[uint32_t] numbers
        cdef bint agree
        sketch(lts, task, self.block_of, self.timer)
        self.contract_cycles(numbers)
        if state_count(self.system) == state_count(lts):
            return self.refine(self.task)
        self.refine(MinimisationTask(task.rules, task.threads, task.hash_mask, 0, 0))
        with nogil:
            agree = cycles_agree(
                lts, self.system, numbers.data(), self.block_of.data(), task.rules, self.timer
            )
        if agree:
            return 0
        if not fits_splitters(lts):
            raise LimitError("the state space is too large to minimise with strong labels")
        self.system, self.task = lts, task
        sketch(lts, task, self.block_of, self.timer)
        refine_by_splitters(lts, task, self.block_of, self.timer)
        return self.contract_cycles(numbers)

    cdef int contract_cycles(self, Array[uint32_t]& numbers) except -1:
        """Contract the tau cycles within the blocks, if there are blocks yet."""
        cdef Array[uint32_t] block_of
        cdef size_t state
        block_of.swap(self.block_of)
        self.system = contract(
            self.system, block_of.data(), self.task.rules.divergence, numbers,
            self.task.threads, self.timer,
        )
        self.block_of.resize(state_count(self.system))
        for state in range(block_of.size()):
            self.block_of[numbers[state]] = block_of[state]
        self.task.left = numbers[self.task.left]
        self.task.right = numbers[self.task.right]
        return 0

    cdef int refine(self, MinimisationTask task) except -1:
        cdef uint64_t budget = UINT64_MAX
        cdef uint64_t size = self.system.offsets.size() + self.system.steps.size()
        if fits_splitters(self.system):
            budget = <uint64_t>(self.round_budget * size * <int>self.system.states.bit_length())
        if not refine_in_rounds(self.system, task, self.block_of, budget, self.timer):
            refine_by_splitters(self.system, task, self.block_of, self.timer)
        return 0


cdef bint has_tau(Lts lts) noexcept nogil:
    cdef View steps = lts.steps.view()
    cdef size_t at
    for at in range(lts.steps.size()):
        if label_of(steps[at]) == 0:
            return True
    return False


cdef Lts side_by_side(Lts left, Lts right, PulseTimer timer):
    cdef Lts both = blank()
    if left.states + right.states > UINT32_MAX:
        raise LimitError(f"two state spaces to compare have more than {UINT32_MAX:,} states")
    with nogil:
        append_shifted(both, left, timer)
        append_shifted(both, right, timer)
    return both


cdef int append_shifted(Lts both, Lts lts, PulseTimer timer) except -1 nogil:
    cdef size_t at, states = state_count(both), steps = both.steps.size()
    for at in range(state_count(lts)):
        both.offsets.push_back(steps + lts.offsets[at + 1])
        spend(timer, 1)
    for at in range(lts.steps.size()):
        both.steps.push_back(lts.steps[at] + states)
        spend(timer, 1)
    both.steps.set_settled(True)
    return 0


cdef int renumber(
    Lts lts, uint32_t initial, Array[uint32_t]& block_of, Array[uint32_t]& delegates,
    PulseTimer timer,
) except -1 nogil:
    """Number the reachable blocks breadth first, and list a delegate for each.

    The delegate is the block's least state. After `contract` that state has no inert steps, so
    it has every step of its block. Nothing here depends on the numbers that the blocks had.
    """
    cdef View offsets = lts.offsets.view(), steps = lts.steps.view()
    cdef Array[uint32_t] numbers  # first by block: its delegate; then by delegate: its number + 1
    cdef size_t state, at, done = 0
    cdef uint32_t delegate
    numbers.resize(block_of.size())
    for state in reversed(range(block_of.size())):
        numbers[block_of[state]] = <uint32_t>state
    for state in range(block_of.size()):
        block_of[state] = numbers[block_of[state]]
    numbers.release()
    numbers.resize(block_of.size())
    delegates.push_back(block_of[initial])
    numbers[block_of[initial]] = 1
    while done < delegates.size():
        state = delegates[done]
        for at in range(offsets[state], offsets[state + 1]):
            delegate = block_of[target_of(steps[at])]
            if numbers[delegate] == 0:
                delegates.push_back(delegate)
                numbers[delegate] = <uint32_t>delegates.size()
        spend(timer, 1 + offsets[state + 1] - offsets[state])
        done += 1
    for state in range(block_of.size()):
        block_of[state] = numbers[block_of[state]] - 1
    return 0
