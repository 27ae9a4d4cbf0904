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
from mcrl2_cleave.lts.heartbeat cimport Heartbeat, spend
from mcrl2_cleave.lts.merging cimport merge_rows
from mcrl2_cleave.lts.rounds.refinement cimport refine_in_rounds
from mcrl2_cleave.lts.rounds.sketch cimport sketch
from mcrl2_cleave.lts.rules cimport Question, Rules
from mcrl2_cleave.lts.splitters.constellations cimport fits_splitters, refine_by_splitters
from mcrl2_cleave.lts.strong_steps cimport cycles_agree
from mcrl2_cleave.lts.system cimport Lts, blank, label_of, state_count, target_of
from mcrl2_cleave.lts.tau_cycles cimport contract

from mcrl2_cleave.errors import LimitError
from mcrl2_cleave.lts.equivalence import EQUIVALENCES
from mcrl2_cleave.lts.pulse import no_pulse

# The rounds may read the system this often for each bit of its number of states. That takes about
# as long as the splitters would, which also need several times the memory.
PATIENCE = 3

cdef size_t WORTH_SKETCH = 256  # transitions


def minimise(
    Lts lts not None, equivalence, pulse=no_pulse, threads=1, *, strong=(), hash_bits=32,
    patience=PATIENCE,
):
    cdef Classes classes = Classes(lts, equivalence, strong, pulse, threads, patience)
    classes.question.hash_mask = ((1 << hash_bits) - 1) << 32
    classes.find(0, 0)
    cdef Array[uint32_t] delegates
    with nogil:
        renumber(classes.system, classes.question.left, classes.block_of, delegates, classes.heart)
    if delegates.size() == state_count(lts) and classes.system.steps.size() == lts.steps.size():
        return lts
    return merge_rows(
        classes.system, delegates, classes.block_of.data(), True, threads, classes.heart
    )


def equivalent(
    Lts left not None, Lts right not None, equivalence, pulse=no_pulse, threads=1, *, strong=(),
    patience=PATIENCE,
):
    both = side_by_side(left, right, Heartbeat(pulse))
    cdef Classes classes = Classes(both, equivalence, strong, pulse, threads, patience)
    classes.find(0, state_count(left))
    return classes.block_of[classes.question.left] == classes.block_of[classes.question.right]


@cython.final
cdef class Classes:
    cdef Lts system  # the given one, or in the end its contraction
    cdef Array[uint32_t] block_of
    cdef Question question
    cdef Heartbeat heart
    cdef Array[uint64_t] strong
    cdef double patience

    def __cinit__(self, Lts lts, equivalence, strong, pulse, threads, patience):
        if equivalence not in EQUIVALENCES:
            raise ValueError(f"{equivalence!r} is not one of {', '.join(EQUIVALENCES)}")
        if threads < 1:
            raise ValueError("minimising needs at least one thread")
        if not all(0 < label < UINT32_MAX for label in strong):
            raise ValueError("a strong label must be a label number, and not that of tau")
        self.system, self.patience = lts, patience
        self.heart = Heartbeat(pulse, 1, lts.steps.size())
        cdef Rules rules = Rules(False, equivalence == "dpbranching-bisim", NULL, 0)
        rules.branching = equivalence != "bisim" and has_tau(lts)
        if rules.branching and strong:
            self.strong.resize(max(strong) // 64 + 1)
            for label in strong:
                set_bit(self.strong.data(), label)
            rules.strong, rules.strong_end = self.strong.data(), max(strong) + 1
        self.question = Question(rules, threads, UINT64_MAX, 0, 0)

    cdef int find(self, uint32_t left, uint32_t right) except -1:
        """Afterwards `question` has the new numbers of the two states."""
        cdef Array[uint32_t] numbers
        self.question.left, self.question.right = left, right
        if self.question.rules.strong_end:
            return self.find_sharp()
        if self.question.rules.branching:
            self.contract_cycles(numbers)
            numbers.release()
        elif self.system.steps.size() >= WORTH_SKETCH:
            sketch(self.system, self.question, self.block_of, self.heart)
        else:
            self.block_of.resize(state_count(self.system))
        return self.refine(self.question)

    cdef int find_sharp(self) except -1:
        """The states of a tau cycle may differ in their strong steps, but they seldom do.

        So cycles whose states the sketch has together are contracted on trust. If their states
        then agree, the result is a bisimulation that holds them together, so they were equivalent
        and nothing was lost. Otherwise the splitters start anew: they can cut cycles.
        """
        cdef Lts lts = self.system
        cdef Question question = self.question
        cdef Array[uint32_t] numbers
        cdef bint agree
        sketch(lts, question, self.block_of, self.heart)
        self.contract_cycles(numbers)
        if state_count(self.system) == state_count(lts):
            return self.refine(self.question)
        self.refine(Question(question.rules, question.threads, question.hash_mask, 0, 0))
        with nogil:
            agree = cycles_agree(
                lts, self.system, numbers.data(), self.block_of.data(), question.rules, self.heart
            )
        if agree:
            return 0
        if not fits_splitters(lts):
            raise LimitError("the state space is too large to minimise with strong labels")
        self.system, self.question = lts, question
        sketch(lts, question, self.block_of, self.heart)
        refine_by_splitters(lts, question, self.block_of, self.heart)
        return self.contract_cycles(numbers)

    cdef int contract_cycles(self, Array[uint32_t]& numbers) except -1:
        """Contract the tau cycles within the blocks, if there are blocks yet."""
        cdef Array[uint32_t] block_of
        cdef size_t state
        block_of.swap(self.block_of)
        self.system = contract(
            self.system, block_of.data(), self.question.rules.divergence, numbers,
            self.question.threads, self.heart,
        )
        self.block_of.resize(state_count(self.system))
        for state in range(block_of.size()):
            self.block_of[numbers[state]] = block_of[state]
        self.question.left = numbers[self.question.left]
        self.question.right = numbers[self.question.right]
        return 0

    cdef int refine(self, Question question) except -1:
        cdef uint64_t budget = UINT64_MAX
        cdef uint64_t size = self.system.offsets.size() + self.system.steps.size()
        if fits_splitters(self.system):
            budget = <uint64_t>(self.patience * size * <int>self.system.states.bit_length())
        if not refine_in_rounds(self.system, question, self.block_of, budget, self.heart):
            refine_by_splitters(self.system, question, self.block_of, self.heart)
        return 0


cdef bint has_tau(Lts lts) noexcept nogil:
    cdef View steps = lts.steps.view()
    cdef size_t at
    for at in range(lts.steps.size()):
        if label_of(steps[at]) == 0:
            return True
    return False


cdef Lts side_by_side(Lts left, Lts right, Heartbeat heart):
    cdef Lts both = blank()
    if left.states + right.states > UINT32_MAX:
        raise LimitError(f"two state spaces to compare have more than {UINT32_MAX:,} states")
    with nogil:
        append_shifted(both, left, heart)
        append_shifted(both, right, heart)
    return both


cdef int append_shifted(Lts both, Lts lts, Heartbeat heart) except -1 nogil:
    cdef size_t at, states = state_count(both), steps = both.steps.size()
    for at in range(state_count(lts)):
        both.offsets.push_back(steps + lts.offsets[at + 1])
        spend(heart, 1)
    for at in range(lts.steps.size()):
        both.steps.push_back(lts.steps[at] + states)
        spend(heart, 1)
    both.steps.set_settled(True)
    return 0


cdef int renumber(
    Lts lts, uint32_t initial, Array[uint32_t]& block_of, Array[uint32_t]& delegates,
    Heartbeat heart,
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
        spend(heart, 1 + offsets[state + 1] - offsets[state])
        done += 1
    for state in range(block_of.size()):
        block_of[state] = numbers[block_of[state]] - 1
    return 0
