# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Parity games, solved by Zielonka's algorithm on one strongly connected component at a time.

A component whose priorities have one parity takes no recursion. So a game in which every component
is like that, as that of a formula without alternation, takes linear time.
"""

cimport cython
from libc.stdint cimport UINT32_MAX, uint8_t, uint16_t, uint32_t

from mcrl2_cleave.lts.pulse_timer cimport spend
from mcrl2_cleave.lts.machine cimport prefetch


# A range of `order` that is still to be solved.
cdef struct Segment:
    uint32_t begin
    uint32_t end
    bint connected


cdef class ParityGame:
    def __init__(self, vertices):
        self.offsets.push_back(0)
        for owner, priority, successors in vertices:
            self.owners.push_back(owner)
            self.priorities.push_back(priority)
            for successor in successors:
                if not 0 <= successor < len(vertices):
                    raise IndexError(successor)
                self.successors.push_back(successor)
            self.offsets.push_back(self.successors.size())

    @property
    def vertices(self):
        return self.owners.size()

    @property
    def expanded(self):
        return self.offsets.size() - 1

    def solve(self, uint8_t favoured, pulse, expanded=None):
        cdef size_t count = self.expanded if expanded is None else min(expanded, self.expanded)
        cdef Zielonka solver = Zielonka(self, count, PulseTimer(pulse, self.vertices))
        cdef Strategies strategies = Strategies.__new__(Strategies)
        with nogil:
            solver.list_predecessors()
            solver.solve_all(favoured)
        strategies.marks.swap(solver.marks)
        return strategies


@cython.final
cdef class Strategies:
    def winner(self, size_t vertex):
        return self.marks[vertex].winner if vertex < self.marks.size() else None

    def choice(self, size_t vertex):
        if vertex >= self.marks.size() or self.marks[vertex].winner != self.marks[vertex].owner:
            raise ValueError("the owner does not win this vertex")
        return self.marks[vertex].choice


@cython.final
cdef class StrongComponents:
    """Tarjan's algorithm, with one number for each vertex as in Pearce's variant."""

    def __cinit__(self, ParityGame game not None, size_t vertices, PulseTimer timer not None):
        cdef size_t vertex
        self.game, self.timer = game, timer
        self.lowest.resize(vertices)
        for vertex in range(vertices):
            self.lowest[vertex] = UINT32_MAX

    cdef int search(self, uint32_t root) except -1 nogil:
        cdef const uint32_t* offsets = self.game.offsets.data()
        cdef const uint32_t* successors = self.game.successors.data()
        cdef uint32_t* lowest = self.lowest.data()
        cdef uint32_t vertex = root, member, edge, end, least
        cdef TarjanCall* call
        while True:
            if lowest[vertex] == 0:
                self.opened.push_back(vertex)
                lowest[vertex] = self.opened.size()
                self.calls.push_back(TarjanCall(vertex, self.opened.size(), offsets[vertex]))
                spend(self.timer, 1 + offsets[vertex + 1] - offsets[vertex])
            if self.calls.empty():
                return 0
            call = &self.calls.back()
            edge, end, least = call.edge, offsets[call.vertex + 1], lowest[call.vertex]
            while edge < end and lowest[successors[edge]] != 0:
                least = min(least, lowest[successors[edge]])
                edge += 1
            call.edge, lowest[call.vertex] = edge, least
            if edge < end:
                vertex = successors[edge]
                continue
            if least == call.visit:
                while self.opened.size() >= call.visit:
                    member = self.opened.back()
                    self.opened.pop_back()
                    lowest[member] = ~<uint32_t>self.ends.size()
                    self.closed.push_back(member)
                self.ends.push_back(self.closed.size())
            self.calls.pop_back()


@cython.final
cdef class Zielonka:
    """Each subgame is a segment of `order`, and its vertices are marked with its level."""

    cdef ParityGame game
    cdef PulseTimer timer
    cdef size_t expanded
    cdef size_t vertices  # the expanded ones, and those that they lead to
    cdef const uint32_t* offsets
    cdef const uint32_t* successors
    cdef Array[uint32_t] predecessor_offsets
    cdef Array[uint32_t] predecessors
    cdef Array[Mark] marks
    cdef Array[uint32_t] order
    cdef Array[uint32_t] queue  # of vertices that are won, but have not attracted yet
    cdef Array[Segment] waiting
    cdef StrongComponents components

    def __cinit__(self, ParityGame game, size_t expanded, PulseTimer timer):
        cdef size_t edge
        self.game, self.timer, self.expanded = game, timer, expanded
        self.offsets, self.successors = game.offsets.data(), game.successors.data()
        self.vertices = expanded
        for edge in range(self.offsets[expanded]):
            self.vertices = max(self.vertices, <size_t>self.successors[edge] + 1)
        self.components = StrongComponents(game, self.vertices, timer)

    cdef int list_predecessors(self) except -1 nogil:
        cdef size_t vertex, edge
        self.predecessor_offsets.resize(self.vertices + 2)
        self.predecessors.resize(self.offsets[self.expanded])
        # Counted two places on, so that filling the lists leaves their starts in place.
        cdef uint32_t* starts = self.predecessor_offsets.data()
        for vertex in range(self.expanded):
            for edge in range(self.offsets[vertex], self.offsets[vertex + 1]):
                starts[self.successors[edge] + 2] += 1
            spend(self.timer, 1)
        for vertex in range(self.vertices):
            starts[vertex + 2] += starts[vertex + 1]
        for vertex in range(self.expanded):
            for edge in range(self.offsets[vertex], self.offsets[vertex + 1]):
                self.predecessors[starts[self.successors[edge] + 1]] = vertex
                starts[self.successors[edge] + 1] += 1
            spend(self.timer, 1)
        return 0

    cdef int solve_all(self, uint8_t favoured) except -1 nogil:
        cdef size_t vertex
        cdef uint8_t owner, player
        self.marks.resize(self.vertices)
        for vertex in range(self.vertices):
            owner = self.game.owners[vertex] if vertex < self.expanded else NOBODY
            if owner == NOBODY:
                self.marks[vertex] = Mark(0, 0, favoured, NOBODY)
            elif self.offsets[vertex] == self.offsets[vertex + 1]:
                self.marks[vertex] = Mark(0, 0, 1 - owner, owner)
            else:
                self.marks[vertex] = Mark(self.offsets[vertex], 0, NOBODY, owner)
        for player in range(2):
            for vertex in range(self.vertices):
                if self.marks[vertex].winner == player:
                    self.queue.push_back(vertex)
            self.attract(0, player)
        for vertex in range(self.expanded):
            if self.marks[vertex].winner == NOBODY:
                self.order.push_back(vertex)
        return self.solve(0, self.order.size(), 0)

    cdef int solve(self, uint32_t begin, uint32_t end, uint16_t level) except -1 nogil:
        """Decide a subgame in which every vertex has a successor."""
        cdef size_t base = self.waiting.size()
        cdef uint32_t at, stop
        cdef uint16_t priority, highest, parities
        cdef Segment segment
        self.waiting.push_back(Segment(begin, end, False))
        while self.waiting.size() > base:
            # All that it leads to is decided, so its undecided vertices are a subgame too.
            segment = self.waiting.back()
            self.waiting.pop_back()
            stop, highest, parities = self.undecided_first(segment.begin, segment.end), 0, 0
            for at in range(segment.begin, stop):
                priority = self.game.priorities[self.order[at]]
                highest = max(highest, priority)
                parities |= (priority > 0) << (priority & 1)
            if parities != 3:
                self.win_all(segment.begin, stop, level, highest & 1)
            elif segment.connected and stop == segment.end:
                self.recurse(segment.begin, stop, level, highest)
            else:
                self.decompose(segment.begin, stop)
        return 0

    cdef int recurse(
        self, uint32_t begin, uint32_t end, uint16_t level, uint16_t highest
    ) except -1 nogil:
        """Either the player of the highest priority wins all, or the other wins something."""
        cdef uint8_t player = highest & 1
        cdef uint32_t at, vertex, rest
        cdef bint wins_all = True
        for at in range(begin, end):
            self.marks[self.order[at]].level = level + 1
            self.marks[self.order[at]].choice = self.offsets[self.order[at]]
        for at in range(begin, end):
            if self.game.priorities[self.order[at]] == highest:
                self.choose_inside(self.order[at], level + 1)
                self.queue.push_back(self.order[at])
        for vertex in self.queue:
            self.marks[vertex].winner = player
        self.attract(level + 1, player)
        rest = self.undecided_first(begin, end)
        for at in range(rest, end):
            self.marks[self.order[at]].level = level
        self.solve(begin, rest, level + 1)
        for at in range(begin, rest):
            self.marks[self.order[at]].level = level
            wins_all &= self.marks[self.order[at]].winner == player
        for at in range(begin, end):
            vertex = self.order[at]
            if wins_all or self.marks[vertex].winner != player:
                self.queue.push_back(vertex)
            else:
                self.marks[vertex].winner = NOBODY
                self.marks[vertex].choice = self.offsets[vertex]
        if not wins_all:
            self.waiting.push_back(Segment(begin, end, False))
        return self.attract(level, player if wins_all else 1 - player)

    cdef int win_all(
        self, uint32_t begin, uint32_t end, uint16_t level, uint8_t player
    ) except -1 nogil:
        cdef uint32_t at
        for at in range(begin, end):
            self.choose_inside(self.order[at], level)
            self.queue.push_back(self.order[at])
        for at in range(begin, end):
            self.marks[self.order[at]].winner = player
        return self.attract(level, player)

    cdef void choose_inside(self, uint32_t vertex, uint16_t level) noexcept nogil:
        """The least successor is nearest to the start of a game, which keeps cycles short."""
        cdef uint32_t edge, successor, least = UINT32_MAX
        for edge in range(self.offsets[vertex], self.offsets[vertex + 1]):
            successor = self.successors[edge]
            if self.marks[successor].level == level and self.marks[successor].winner == NOBODY:
                least = min(least, successor)
        self.marks[vertex].choice = least

    cdef int decompose(self, uint32_t begin, uint32_t end) except -1 nogil:
        """Have the components wait, those that lead to no other on top."""
        cdef uint32_t at, first, stop
        cdef size_t number
        self.components.closed.clear()
        self.components.ends.clear()
        for at in range(begin, end):
            self.components.lowest[self.order[at]] = 0
        for at in range(begin, end):
            self.components.search(self.order[at])
        for at in range(begin, end):
            self.order[at] = self.components.closed[at - begin]
        for number in reversed(range(self.components.ends.size())):
            first = begin + (self.components.ends[number - 1] if number else 0)
            stop = begin + self.components.ends[number]
            # A vertex on no cycle is attracted once its successors are decided.
            if stop - first > 1 or self.has_loop(self.order[first]):
                self.waiting.push_back(Segment(first, stop, True))
        return 0

    cdef bint has_loop(self, uint32_t vertex) noexcept nogil:
        cdef uint32_t edge
        for edge in range(self.offsets[vertex], self.offsets[vertex + 1]):
            if self.successors[edge] == vertex:
                return True
        return False

    cdef uint32_t undecided_first(self, uint32_t begin, uint32_t end) noexcept nogil:
        """Move the undecided vertices to the front of a segment, and say where they end."""
        cdef uint32_t at, stop = begin
        for at in range(begin, end):
            if self.marks[self.order[at]].winner == NOBODY:
                self.order[stop], self.order[at] = self.order[at], self.order[stop]
                stop += 1
        return stop

    cdef int attract(self, uint16_t level, uint8_t player) except -1 nogil:
        """Empty the queue, breadth first, so that the strategy takes the shortest way there."""
        cdef const uint32_t* starts = self.predecessor_offsets.data()
        cdef size_t head = 0
        cdef uint32_t won, edge, vertex
        cdef Mark* mark
        while head < self.queue.size():
            won = self.queue[head]
            head += 1
            # Each of three dependent reads is asked for some turns before it is needed.
            if head + 12 < self.queue.size():
                prefetch(&starts[self.queue[head + 12]])
                prefetch(&self.predecessors[starts[self.queue[head + 8]]])
                for edge in range(starts[self.queue[head + 4]], starts[self.queue[head + 4] + 1]):
                    prefetch(&self.marks[self.predecessors[edge]])
            for edge in range(starts[won], starts[won + 1]):
                vertex = self.predecessors[edge]
                mark = &self.marks[vertex]
                if mark.level != level or mark.winner != NOBODY:
                    continue
                if mark.owner == player:
                    mark.choice = won
                elif self.escapes(vertex, level, player):
                    continue
                mark.winner = player
                self.queue.push_back(vertex)
            spend(self.timer, 1 + starts[won + 1] - starts[won])
        self.queue.clear()
        return 0

    cdef inline bint escapes(self, uint32_t vertex, uint16_t level, uint8_t player) noexcept nogil:
        """An edge that loses is never looked at again on this level."""
        cdef uint32_t edge
        cdef Mark* mark
        for edge in range(self.marks[vertex].choice, self.offsets[vertex + 1]):
            mark = &self.marks[self.successors[edge]]
            if mark.level == level and mark.winner != player:
                self.marks[vertex].choice = edge
                return True
        return False
