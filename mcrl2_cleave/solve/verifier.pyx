# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Checks a proof against the transition system and the equations.

It uses nothing of the solver and searches for nothing: each test is about one vertex or one edge.
"""

cimport cython
from libc.stdint cimport UINT32_MAX, uint32_t
from libcpp.vector cimport vector

from mcrl2_cleave.lts.pulse_timer cimport PulseTimer, spend
from mcrl2_cleave.lts.system cimport Lts, label_of, state_count, target_of

from mcrl2_cleave.errors import CleaveError


class ProofError(CleaveError):
    """A proof does not show what the solver claims."""


cdef struct CheckedMove:
    const unsigned char* labels  # NULL for an operand
    uint32_t position
    bint stays


def verify(proof, Lts lts not None, uint32_t labels, equation_of, position, pulse):
    cdef Verifier verifier = Verifier(proof, lts, labels, equation_of, PulseTimer(pulse))
    if (verifier.states[0], verifier.positions[0]) != (0, position):
        raise ProofError("it starts elsewhere")
    verifier.check_moves(proof.winner)
    for priority in verifier.occurring:
        if priority > 0 and priority % 2 != proof.winner:
            verifier.check_ranks(priority, proof.ranks.get(priority, b""))


cdef const uint32_t* words(bytes column, size_t count) except NULL:
    if <size_t>len(column) != count * sizeof(uint32_t):
        raise ProofError("its arrays do not fit each other")
    return <const uint32_t*><const char*>column


@cython.final
cdef class Verifier:
    cdef Lts lts
    cdef PulseTimer timer
    cdef size_t vertices
    cdef uint32_t labels
    cdef const uint32_t* states
    cdef const uint32_t* positions
    cdef const uint32_t* offsets
    cdef const uint32_t* successors
    cdef const uint32_t* steps
    # By position.
    cdef vector[int] owners
    cdef vector[uint32_t] priorities
    cdef vector[vector[CheckedMove]] options
    cdef dict label_sets
    cdef set occurring  # priorities

    def __cinit__(self, proof, Lts lts, uint32_t labels, equation_of, PulseTimer timer):
        cdef size_t at
        self.lts, self.labels, self.timer = lts, labels, timer
        self.label_sets, self.occurring = {}, set()
        self.vertices = max(1, len(proof.states) // sizeof(uint32_t))
        self.states = words(proof.states, self.vertices)
        self.positions = words(proof.positions, self.vertices)
        self.offsets = words(proof.offsets, self.vertices + 1)
        self.successors = words(proof.successors, self.offsets[self.vertices])
        self.steps = words(proof.steps, self.offsets[self.vertices])
        for at in range(self.offsets[self.vertices]):
            if self.successors[at] >= self.vertices:
                raise ProofError("an edge leads out of it")
        for at in range(self.vertices):
            if self.offsets[at] > self.offsets[at + 1] or self.states[at] >= state_count(lts):
                raise ProofError("a vertex is malformed")
            if self.positions[at] >= self.owners.size() or self.owners[self.positions[at]] < 0:
                self.read(self.positions[at], equation_of(self.positions[at]))

    cdef int read(self, size_t position, equation) except -1:
        cdef bytes bits
        if equation is None:
            raise ProofError("it rests on a part of the formula that was not evaluated")
        if position >= self.owners.size():
            self.owners.resize(position + 1, -1)
            self.priorities.resize(position + 1)
            self.options.resize(position + 1)
        self.owners[position], self.priorities[position] = equation.owner, equation.priority
        self.occurring.add(equation.priority)
        for operand in equation.operands:
            self.options[position].push_back(CheckedMove(NULL, operand, True))
        for move in equation.moves:
            bits = move.labels.to_bytes(self.labels // 8 + 1, "little")
            bits = self.label_sets.setdefault(bits, bits)
            self.options[position].push_back(CheckedMove(bits, move.position, move.stays))
        return 0

    cdef int check_moves(self, int winner) except -1:
        """The winner makes one move that the rules allow, and the loser every one."""
        cdef size_t vertex, edge
        for vertex in range(self.vertices):
            edge = self.offsets[vertex]
            if self.owners[self.positions[vertex]] != winner:
                if not self.has_all_moves(vertex):
                    raise ProofError("it leaves out a move of the loser")
            elif self.offsets[vertex + 1] != edge + 1 or not self.is_move(vertex, edge):
                raise ProofError("the winner makes no move, or one that does not exist")
            spend(self.timer, 4 + 4 * (self.offsets[vertex + 1] - edge))
        return 0

    cdef bint is_move(self, size_t vertex, size_t edge) noexcept:
        cdef CheckedMove option
        cdef uint32_t step = self.steps[edge]
        if step != UINT32_MAX and step >= self.step_count(vertex):
            return False
        for option in self.options[self.positions[vertex]]:
            if self.applies(option, vertex, step) and self.leads(option, vertex, step, edge):
                return True
        return False

    cdef bint has_all_moves(self, size_t vertex) noexcept:
        cdef vector[CheckedMove]* options = &self.options[self.positions[vertex]]
        cdef size_t edge = self.offsets[vertex], turn
        cdef uint32_t step
        cdef CheckedMove option
        cdef bint modal = not options.empty() and options.back().labels != NULL
        for turn in range(1 + self.step_count(vertex) if modal else 1):
            step = turn - 1 if turn else UINT32_MAX
            if turn and self.label(vertex, step) >= self.labels:
                return False  # the state may have steps that nobody knows
            for option in options[0]:
                if self.applies(option, vertex, step):
                    if edge == self.offsets[vertex + 1]:
                        return False
                    if not self.leads(option, vertex, step, edge):
                        return False
                    edge += 1
        return True

    cdef inline size_t step_count(self, size_t vertex) noexcept:
        return self.lts.offsets[self.states[vertex] + 1] - self.lts.offsets[self.states[vertex]]

    cdef inline uint32_t label(self, size_t vertex, uint32_t step) noexcept:
        return label_of(self.lts.steps[self.lts.offsets[self.states[vertex]] + step])

    cdef inline bint applies(self, CheckedMove option, size_t vertex, uint32_t step) noexcept:
        if step == UINT32_MAX or option.labels == NULL:
            return step == UINT32_MAX and option.labels == NULL
        cdef uint32_t label = self.label(vertex, step)
        return label < self.labels and option.labels[label // 8] >> label % 8 & 1

    cdef inline bint leads(
        self, CheckedMove option, size_t vertex, uint32_t step, size_t edge
    ) noexcept:
        cdef uint32_t state = self.states[vertex], successor = self.successors[edge]
        if not option.stays:
            state = target_of(self.lts.steps[self.lts.offsets[state] + step])
        return self.states[successor] == state and self.positions[successor] == option.position

    cdef int check_ranks(self, uint32_t priority, bytes column) except -1:
        """Up to this priority no edge climbs, and one from it descends: so it tops no cycle."""
        cdef const uint32_t* ranks = words(column, self.vertices)
        cdef size_t vertex, edge
        cdef uint32_t own, successor
        for vertex in range(self.vertices):
            own = self.priorities[self.positions[vertex]]
            for edge in range(self.offsets[vertex], self.offsets[vertex + 1]):
                successor = self.successors[edge]
                if max(own, self.priorities[self.positions[successor]]) > priority:
                    continue
                if <size_t>ranks[successor] + (own == priority) > ranks[vertex]:
                    raise ProofError("the loser can stay on a cycle that favours the loser")
            spend(self.timer, 4)
        return 0
