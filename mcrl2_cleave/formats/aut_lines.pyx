# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Scans and prints the lines of an .aut file."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy
from libcpp.string cimport string
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from mcrl2_cleave.formats.transitions cimport Collector, Emitter

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.limits import MAX_STATES, beyond_limit
from mcrl2_cleave.formats.term_decoder import probabilistic

cdef enum:
    CHUNK_BYTES = 1 << 17
    # Two numbers and the punctuation round them.
    LINE_BYTES_BESIDES_LABEL = 48
    # mCRL2 reads no further than this character, which parts two files in one stream.
    END_OF_TRANSMISSION = 4

cdef uint64_t HUGE = 1000000000000000000


cdef inline bint ends_line(char c) noexcept:
    return c == c'\n' or c == c'\r'


cdef inline bint is_space(char c) noexcept:
    return c == c' ' or c'\t' <= c <= c'\r'


cdef inline bint is_digit(char c) noexcept:
    return c'0' <= c <= c'9'


@cython.final
cdef class LineReader:
    """Few scans need a bounds check: every block ends in a line break, and then in a zero byte.

    As in mCRL2, a transition ends its line, but may go over several.
    """

    cdef str source
    cdef object number_label
    cdef Collector collector
    cdef const char* at
    cdef const char* end
    cdef uint64_t line  # where the current transition starts
    cdef uint64_t breaks  # the line breaks that have been passed
    cdef bint ended
    cdef object unfinished  # the fault, should no more input come
    cdef uint64_t initial, transitions, states  # as the header has them; no states before it
    cdef string spelling
    cdef unordered_map[string, uint32_t] label_numbers

    def __init__(self, str source, number_label, pulse):
        self.source = source
        self.number_label = number_label
        self.collector = Collector(pulse)

    def feed(self, bytes block not None):
        if not block.endswith((b"\n", b"\r")):
            raise ValueError("a block must hold whole lines")
        PyErr_CheckSignals()
        self.at = block
        self.end = self.at + len(block)
        self.unfinished = None
        cdef const char* start = self.at
        try:
            while not self.ended:
                self.peek()
                if self.at == self.end:
                    break
                start, self.line = self.at, self.breaks + 1
                self.read_line()
        except InputError as fault:
            if self.at < self.end:
                raise
            self.unfinished, self.breaks = fault, self.line - 1
            return start[:self.end - start]
        return b""

    def finish(self):
        if self.unfinished is not None:
            raise self.unfinished
        if not self.states:
            raise InputError(
                f"{self.source} is empty; check that the tool that should write it succeeded"
            )
        if self.collector.count != self.transitions:
            raise InputError(
                f"{self.source} has {self.collector.count} transitions where its header says "
                f"{self.transitions}: it is truncated or was edited; generate it again"
            )
        return self.collector.take(self.states, self.initial)

    cdef fault(self, str detail):
        return InputError(
            f"{self.source}:{self.line}: {detail}; an .aut file has a line "
            'des (initial,transitions,states) and then lines (from,"label",to)'
        )

    cdef inline char peek(self) noexcept:
        """The next character that is no white space."""
        while is_space(self.at[0]):
            self.advance()
        return self.at[0]

    cdef inline void advance(self) noexcept:
        self.breaks += self.at[0] == c'\n' or (self.at[0] == c'\r' and self.at[1] != c'\n')
        self.at += 1

    cdef inline int expect(self, char wanted) except -1:
        if self.peek() != wanted:
            raise self.fault(f"expected '{chr(wanted)}'")
        self.at += 1
        return 0

    cdef inline uint64_t number(self) except? 0xFFFFFFFFFFFFFFFF:
        cdef uint64_t value = 0
        if not is_digit(self.peek()):
            raise self.fault("expected a number")
        while is_digit(self.at[0]):
            if value >= HUGE:
                raise self.fault("a number is too large")
            value = 10 * value + (self.at[0] - c'0')
            self.at += 1
        return value

    cdef inline uint32_t state(self) except? 0xFFFFFFFF:
        cdef uint64_t state = self.number()
        if state >= self.states:
            raise self.fault(f"state {state} is not below the header's count of {self.states}")
        return state

    cdef inline int refuse_distribution(self) except -1:
        # A distribution reads `state numerator/denominator state ...`.
        if is_digit(self.peek()):
            self.number()
            if self.peek() == c'/':
                raise probabilistic(self.source)
            raise self.fault("expected one state number")
        return 0

    cdef inline int read_line(self) except -1:
        if not self.states:
            self.read_header()
        elif self.at[0] == END_OF_TRANSMISSION:
            self.ended = True
            return 0
        else:
            self.read_transition()
        while not ends_line(self.at[0]):
            if not is_space(self.at[0]):
                raise self.fault("expected the end of the line")
            self.at += 1
        return 0

    cdef int read_header(self) except -1:
        if not (self.at[0] == c'd' and self.at[1] == c'e' and self.at[2] == c's'):
            raise self.fault("expected 'des'")
        self.at += 3
        self.expect(c'(')
        self.initial = self.number()
        self.refuse_distribution()
        self.expect(c',')
        self.transitions = self.number()
        self.expect(c',')
        cdef uint64_t states = self.number()
        self.expect(c')')
        self.states = states
        if self.states > MAX_STATES:
            raise beyond_limit(self.source, "states", MAX_STATES)
        if self.initial >= self.states:
            raise self.fault(f"the initial state is not below the count of {self.states}")
        return 0

    cdef inline int read_transition(self) except -1:
        self.expect(c'(')
        cdef uint32_t source = self.state()
        self.expect(c',')
        cdef uint32_t label = self.label()
        self.expect(c',')
        cdef uint32_t target = self.state()
        self.refuse_distribution()
        self.expect(c')')
        return self.collector.add(source, label, target)

    cdef inline uint32_t label(self) except? 0xFFFFFFFF:
        cdef uint32_t number
        if self.peek() == c'"':
            self.scan_quoted()
        else:
            self.scan_bare()
        found = self.label_numbers.find(self.spelling)
        if found != self.label_numbers.end():
            return cython.operator.dereference(found).second
        number = self.number_label(self.spelling, self.line)
        self.label_numbers[self.spelling] = number
        return number

    cdef inline int scan_quoted(self) except -1:
        self.at += 1
        cdef const char* start = self.at
        while self.at[0] != c'"':
            if self.at[0] > c'\r':
                self.at += 1
            elif self.at < self.end:
                self.advance()
            else:
                raise self.fault("the label has no closing quote")
        self.spelling.assign(start, <size_t>(self.at - start))
        self.at += 1
        return 0

    cdef int scan_bare(self) except -1:
        """A label without quotes runs to the last comma of a line, and loses its white space."""
        cdef const char* comma = NULL
        cdef const char* ahead = self.at
        while ahead < self.end and not (comma and ends_line(ahead[0])):
            if ahead[0] == c',':
                comma = ahead
            ahead += 1
        if not comma:
            self.at = self.end
            raise self.fault("expected a label and a comma")
        self.spelling.clear()
        while self.at < comma:
            self.spelling.push_back(self.at[0])
            self.at += 1
            self.peek()
        if self.spelling.empty():
            raise self.fault("expected a label and a comma")
        return 0


cdef class LineWriter(Emitter):
    cdef object stream
    cdef vector[string] middles
    cdef vector[char] buffer
    cdef size_t filled

    def __init__(self, stream, labels):
        cdef size_t longest = 0
        self.stream = stream
        for label in labels:
            self.middles.push_back(b"," + label + b",")
            longest = max(longest, self.middles.back().size())
        self.buffer.resize(CHUNK_BYTES + LINE_BYTES_BESIDES_LABEL + longest)

    cdef int emit(self, uint64_t source, uint32_t label, uint64_t target) except -1:
        if label >= self.middles.size():
            raise ValueError(f"label {label} has no text")
        cdef char* out = &self.buffer[self.filled]
        out[0] = c'('
        out = print_number(out + 1, source)
        memcpy(out, self.middles[label].data(), self.middles[label].size())
        out = print_number(out + self.middles[label].size(), target)
        out[0], out[1] = c')', c'\n'
        self.filled = out + 2 - self.buffer.data()
        if self.filled >= CHUNK_BYTES:
            self.flush()
        return Emitter.emit(self, source, label, target)

    def flush(self):
        PyErr_CheckSignals()
        cdef size_t filled = self.filled
        self.filled = 0
        self.stream.write(self.buffer.data()[:filled])


cdef inline char* print_number(char* out, uint64_t number) noexcept:
    cdef uint64_t power = 10
    cdef char* end = out + 1
    while number >= power:
        power *= 10
        end += 1
    cdef char* digit = end
    while digit > out:
        digit -= 1
        digit[0] = c'0' + number % 10
        number //= 10
    return end
