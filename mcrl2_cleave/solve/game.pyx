# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The model-checking game: the pairs of a state and a position that a play can reach."""

cimport cython
from libc.stdint cimport INT32_MAX, UINT32_MAX, uint8_t, uint16_t, uint32_t
from libcpp.vector cimport vector

from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.hashing cimport mixed
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer, spend
from mcrl2_cleave.lts.system cimport Lts, Step, label_of, state_count, target_of
from mcrl2_cleave.solve.parity cimport NOBODY, ParityGame, Strategies, StrongComponents

from mcrl2_cleave.errors import LimitError
from mcrl2_cleave.solve.equations import Proof

# The first three vertices are numbered as their positions, and as their winners.
cdef enum:
    UNKNOWN = 2
    CONSTANTS = 3

cdef uint32_t NONE = UINT32_MAX


cdef struct PackedMove:
    uint32_t position
    size_t labels  # where its bits start
    bint stays


cdef struct PackedEquation:
    bint known
    # It leads to constants only, so it is worked out on the spot and gets no vertices.
    bint is_test
    uint8_t owner
    uint16_t priority
    # Its operands lie from `first` up to `moves` in the list of moves, and the others up to `end`.
    uint32_t first
    uint32_t moves
    uint32_t end
    uint32_t vertices


cdef struct GameEdge:
    uint32_t step  # among those of the source, or NONE
    uint32_t state
    uint32_t position
    bint stays


@cython.final
cdef class Game(ParityGame):
    cdef Lts lts
    cdef uint32_t labels
    cdef object equation_of
    cdef dict label_sets
    cdef vector[uint8_t] label_bits
    cdef vector[PackedEquation] equations  # by position
    cdef vector[PackedMove] all_moves
    # For each position, its vertices by state: a hash table, until that is as long as the states.
    cdef vector[vector[uint32_t]] tables
    cdef Array[uint32_t] states
    cdef Array[uint32_t] positions
    cdef Array[GameEdge] edges  # of the vertex at hand
    cdef Array[GameEdge] test_edges
    cdef readonly bint has_unknowns

    def __init__(self, Lts lts not None, uint32_t labels, equation_of):
        cdef uint32_t constant
        self.lts, self.labels, self.equation_of, self.label_sets = lts, labels, equation_of, {}
        self.offsets.push_back(0)
        for constant in range(CONSTANTS):
            self.learn(constant)
            self.add_vertex(0, constant)
            self.offsets.push_back(0)

    def vertex(self, uint32_t state, uint32_t position):
        self.check(state)
        cdef uint32_t found = self.look_up(state, position)
        self.has_unknowns |= found == UNKNOWN
        return self.add_vertex(state, position) if found == NONE else found

    def find(self, uint32_t state, uint32_t position):
        self.check(state)
        cdef uint32_t found = self.look_up(state, position)
        return None if found == NONE else found

    def assume(self, uint32_t state, uint32_t position, bint winner):
        cdef uint32_t vertex = self.vertex(state, position)
        if vertex >= CONSTANTS:
            if vertex != self.expanded:
                raise ValueError("assumptions must come first")
            self.owners[vertex] = 1 - winner
            self.offsets.push_back(self.successors.size())

    def expand(self, size_t most, pulse):
        cdef PulseTimer timer = PulseTimer(pulse)
        with nogil:
            while self.offsets.size() <= min(most, self.owners.size()):
                self.expand_next()
                timer.states, timer.transitions = self.owners.size(), self.successors.size()
                spend(timer, 4 + 4 * self.edges.size())
        return self.expanded == self.vertices

    def moves(self, uint32_t state, uint32_t position):
        self.check(state)
        self.learn(position)
        self.list_edges(state, position, self.edges)
        return [
            (None if e.step == NONE else self.step(state, e.step)[0], e.state, e.position, e.stays)
            for e in self.edges
        ]

    def steps(self, uint32_t state):
        self.check(state)
        count = self.lts.offsets[state + 1] - self.lts.offsets[state]
        return [self.step(state, number) for number in range(count)]

    def proof(self, Strategies strategies not None, uint32_t state, uint32_t position, pulse):
        self.check(state)
        return ProofBuilder(self, strategies, PulseTimer(pulse)).build(state, position)

    def steps_in(self, proof):
        states, offsets, steps = [
            memoryview(column).cast("I") for column in (proof.states, proof.offsets, proof.steps)
        ]
        return {
            (states[vertex], *self.step(states[vertex], step))
            for vertex in range(len(states))
            for step in steps[offsets[vertex] : offsets[vertex + 1]]
            if step != NONE
        }

    cdef tuple step(self, uint32_t state, uint32_t number):
        cdef Step step = self.lts.steps[self.lts.offsets[state] + number]
        return label_of(step), target_of(step)

    cdef int check(self, uint32_t state) except -1:
        if state >= state_count(self.lts):
            raise IndexError(state)
        return 0

    cdef int learn(self, uint32_t position) except -1:
        if position >= self.equations.size():
            self.equations.resize(position + 1)
            self.tables.resize(position + 1)
        if self.equations[position].known:
            return 0
        owner, priority, operands, moves = self.equation_of(position) or (NOBODY, 0, (), ())
        cdef uint32_t first = self.all_moves.size()
        for operand in operands:
            self.all_moves.push_back(PackedMove(operand, 0, True))
        for labels, target, stays in moves:
            self.all_moves.push_back(PackedMove(target, self.bits_of(labels), stays))
        cdef bint is_test = True
        for at in range(first, self.all_moves.size()):
            is_test &= self.all_moves[at].position < CONSTANTS
        self.equations[position] = PackedEquation(
            True, is_test, owner, priority, first, first + len(operands), self.all_moves.size(), 0
        )
        return 0

    cdef size_t bits_of(self, labels) except? 0:
        cdef uint8_t byte
        if labels not in self.label_sets:
            self.label_sets[labels] = self.label_bits.size()
            for byte in labels.to_bytes(self.labels // 8 + 1, "little"):
                self.label_bits.push_back(byte)
        return self.label_sets[labels]

    cdef int list_edges(
        self, uint32_t state, uint32_t position, Array[GameEdge]& edges
    ) except -1 nogil:
        cdef PackedEquation equation = self.equations[position]
        cdef size_t number, at, start = self.lts.offsets[state]
        cdef uint32_t target
        cdef Step step
        cdef PackedMove* move
        edges.clear()
        for at in range(equation.first, equation.moves):
            edges.push_back(GameEdge(NONE, state, self.all_moves[at].position, True))
        if equation.moves == equation.end:
            return 0
        for number in range(self.lts.offsets[state + 1] - start):
            step = self.lts.steps[start + number]
            if label_of(step) > self.labels:
                with gil:
                    raise IndexError(label_of(step))
            for at in range(equation.moves, equation.end):
                move = &self.all_moves[at]
                if self.label_bits[move.labels + label_of(step) // 8] >> label_of(step) % 8 & 1:
                    target = state if move.stays else target_of(step)
                    edges.push_back(GameEdge(number, target, move.position, move.stays))
        return 0

    cdef uint32_t look_up(self, uint32_t state, uint32_t position) except? 0xFFFFFFFE nogil:
        """The vertex, or the constant that a test comes to; NONE if there is none yet."""
        if position < CONSTANTS:
            return position
        if position >= self.equations.size() or not self.equations[position].known:
            with gil:
                self.learn(position)
        if self.equations[position].is_test:
            return self.outcome(state, position)
        return self.slot(state, position)[0] if self.equations[position].vertices else NONE

    cdef uint32_t outcome(self, uint32_t state, uint32_t position) except 0xFFFFFFFE nogil:
        cdef uint32_t owner = self.equations[position].owner, outcome = 1 - owner
        cdef GameEdge edge
        if owner == NOBODY:
            return UNKNOWN
        self.list_edges(state, position, self.test_edges)
        for edge in self.test_edges:
            if edge.position == owner:
                return owner
            if edge.position == UNKNOWN:
                outcome = UNKNOWN
        return outcome

    cdef inline uint32_t* slot(self, uint32_t state, uint32_t position) noexcept nogil:
        cdef uint32_t* table = self.tables[position].data()
        cdef size_t size = self.tables[position].size()
        if size == state_count(self.lts):
            return table + state
        cdef size_t at = mixed(state) & (size - 1)
        while table[at] != NONE and self.states[table[at]] != state:
            at = (at + 1) & (size - 1)
        return table + at

    cdef int make_room(self, uint32_t position) except -1 nogil:
        cdef size_t size = self.tables[position].size(), states = state_count(self.lts)
        cdef vector[uint32_t] other
        cdef uint32_t vertex
        if size == states or 2 * <size_t>self.equations[position].vertices < size:
            return 0
        size = max(4, 2 * size)
        other.resize(states if 4 * size >= states else size, NONE)
        other.swap(self.tables[position])
        for vertex in other:
            if vertex != NONE:
                self.slot(self.states[vertex], position)[0] = vertex
        return 0

    cdef uint32_t add_vertex(self, uint32_t state, uint32_t position) except 0xFFFFFFFE nogil:
        cdef uint32_t vertex = self.owners.size()
        self.make_room(position)
        self.states.push_back(state)
        self.positions.push_back(position)
        self.owners.push_back(self.equations[position].owner)
        self.priorities.push_back(self.equations[position].priority)
        self.slot(state, position)[0] = vertex
        self.equations[position].vertices += 1
        return vertex

    cdef int expand_next(self) except -1 nogil:
        """Where the owner wins at once, the other successors get no vertices."""
        cdef uint32_t vertex = self.offsets.size() - 1, owner = self.owners[vertex], found
        cdef size_t at, start = self.offsets[vertex]
        cdef GameEdge edge
        self.list_edges(self.states[vertex], self.positions[vertex], self.edges)
        if start + self.edges.size() >= INT32_MAX:
            with gil:
                raise LimitError("the formula's game has over 2^31 edges")
        self.successors.resize(start + self.edges.size())
        for at in range(self.edges.size()):
            found = self.look_up(self.edges[at].state, self.edges[at].position)
            if found == owner:
                self.successors[start] = found
                self.successors.resize(start + 1)
                break
            self.successors[start + at] = found
        for at in range(self.successors.size() - start):
            if self.successors[start + at] == NONE:
                edge = self.edges[at]
                found = self.look_up(edge.state, edge.position)
                if found == NONE:
                    found = self.add_vertex(edge.state, edge.position)
                self.successors[start + at] = found
            self.has_unknowns |= self.successors[start + at] == UNKNOWN
        self.offsets.push_back(self.successors.size())
        return 0


@cython.final
cdef class ProofBuilder:
    """In a proof, a test and a constant have a vertex of their own for each use."""

    cdef Game game
    cdef Strategies strategies
    cdef PulseTimer timer
    cdef ParityGame graph
    cdef Array[uint32_t] numbers  # by vertex of the game: its number in the proof, plus one
    cdef Array[uint32_t] origins  # by vertex of the proof: the vertex of the game
    cdef Array[uint32_t] states
    cdef Array[uint32_t] positions
    cdef Array[uint32_t] steps

    def __cinit__(self, Game game, Strategies strategies, PulseTimer timer):
        self.game, self.strategies, self.timer = game, strategies, timer
        self.graph = ParityGame(())
        self.numbers.resize(strategies.marks.size())

    cdef object build(self, uint32_t state, uint32_t position):
        self.number(state, position, self.game.look_up(state, position))
        cdef uint8_t winner = self.strategies.marks[self.origins[0]].winner
        cdef uint16_t priority
        cdef vector[bint] losing
        with nogil:
            while self.graph.offsets.size() <= self.states.size():
                self.add_edges(self.graph.offsets.size() - 1, winner)
            for priority in self.graph.priorities:
                losing.resize(max(losing.size(), <size_t>priority + 1))
                losing[priority] = priority > 0 and priority & 1 != winner
        return Proof(
            winner,
            packed(self.states),
            packed(self.positions),
            packed(self.graph.offsets),
            packed(self.graph.successors),
            packed(self.steps),
            {at: self.ranks(at) for at in range(losing.size()) if losing[at]},
        )

    cdef uint32_t number(
        self, uint32_t state, uint32_t position, uint32_t origin
    ) except 0xFFFFFFFE nogil:
        if origin >= self.numbers.size():
            with gil:
                raise ValueError("the strategy leaves the part of the game that was solved")
        if origin < CONSTANTS or not self.numbers[origin]:
            self.origins.push_back(origin)
            self.states.push_back(state)
            self.positions.push_back(position)
            self.graph.priorities.push_back(self.game.equations[position].priority)
            self.numbers[origin] = self.states.size()
        return self.numbers[origin] - 1

    cdef int add_edges(self, uint32_t vertex, uint8_t winner) except -1 nogil:
        cdef uint32_t choice = self.origins[vertex], position = self.positions[vertex], found
        cdef bint chooses = self.game.equations[position].owner == winner
        cdef GameEdge edge
        if choice >= CONSTANTS:
            choice = self.strategies.marks[choice].choice
        self.game.list_edges(self.states[vertex], position, self.game.edges)
        for edge in self.game.edges:
            found = self.game.look_up(edge.state, edge.position)
            if not chooses or found == choice:
                self.graph.successors.push_back(self.number(edge.state, edge.position, found))
                self.steps.push_back(edge.step)
                if chooses:
                    break
        self.graph.offsets.push_back(self.graph.successors.size())
        return spend(self.timer, 4 + 4 * self.game.edges.size())

    cdef bytes ranks(self, uint16_t priority):
        """The numbers of the strongly connected components among the priorities up to this one."""
        cdef size_t vertex, count = self.states.size()
        cdef StrongComponents components = StrongComponents(self.graph, count, self.timer)
        with nogil:
            for vertex in range(count):
                if self.graph.priorities[vertex] <= priority:
                    components.lowest[vertex] = 0
            for vertex in range(count):
                components.search(vertex)
            for vertex in range(count):
                components.lowest[vertex] = ~components.lowest[vertex]
        return packed(components.lowest)


def has_deadlock(Lts lts not None):
    cdef size_t state
    for state in range(state_count(lts)):
        if lts.offsets[state] == lts.offsets[state + 1]:
            return True
    return False


cdef bytes packed(Array[uint32_t]& words):
    return b"" if words.empty() else (<char*>words.data())[: words.size() * sizeof(uint32_t)]
