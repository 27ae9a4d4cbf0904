# distutils: language = c++
# cython: language_level=3, boundscheck=False, wraparound=False
"""mCRL2's binary term stream, which .lps and .lts files share.

It is a sequence of bit-packed packets. Symbols and shared terms enter numbered tables, to which
later packets refer; top-level terms and integers are the contents. Nothing here knows what a
term means, and nothing recurses.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.limits import (
    MAX_ARITY,
    MAX_LIST_ELEMENTS,
    MAX_NAME_BYTES,
    MAX_SHARED_TERMS,
    beyond_limit,
)

MAGIC = b"\x00\x8b\xaf"
VERSION = 0x8308

cdef enum:
    CHUNK_BYTES = 1 << 17

cdef enum Packet:
    SYMBOL_PACKET
    SHARED_PACKET
    TERM_PACKET
    INTEGER_PACKET

cdef enum Role:
    PLAIN
    WORD
    CONS
    NIL

cdef dict ROLES = {
    ("<aterm_int>", 0): WORD,
    ("<list_constructor>", 2): CONS,
    ("<empty_list>", 0): NIL,
}
cdef size_t most_elements = MAX_LIST_ELEMENTS
cdef size_t most_terms = MAX_SHARED_TERMS


cdef inline int bit_length(uint64_t value) noexcept:
    cdef int length = 0
    while value:
        length += 1
        value >>= 1
    return length


cdef check_header(bytes header, str source):
    if not header:
        raise InputError(f"{source} is empty; check that the tool that should write it succeeded")
    if not MAGIC.startswith(header[:3]):
        raise InputError(
            f"{source} is not a binary mCRL2 file; make one with mcrl22lps (.lps) "
            "or lps2lts (.lts), or give a text file its proper extension"
        )
    if len(header) < 5:
        raise truncated(source)
    version = int.from_bytes(header[3:5], "big")
    if version < VERSION:
        raise InputError(
            f"{source} has the format of an older mCRL2 ({version:#06x}); "
            "regenerate it with mCRL2 202407 or later"
        )
    if version > VERSION:
        raise InputError(
            f"{source} has a format ({version:#06x}) newer than this program knows; "
            "upgrade mcrl2-cleave, or regenerate the file with mCRL2 202407 to 202607"
        )


cdef truncated(str source):
    return InputError(f"{source} ends too early: it is truncated or corrupt; generate it again")


@cython.final
cdef class TermReader:
    """Reads top-level terms one by one; a shared term is decoded once, when first needed."""

    def __init__(self, stream, str source, build):
        self.stream = stream
        self.source = source
        self.build = build
        self.values = {}
        # Symbol 0 ends the stream.
        self.names = [""]
        self.arities.push_back(0)
        self.roles.push_back(PLAIN)
        self.symbol_width = 1
        header = b""
        while len(header) < 5 and (more := stream.read(5 - len(header))):
            header += more
        check_header(header, source)

    def corrupt(self, str detail):
        return InputError(f"{self.source} is corrupt ({detail}); generate it again")

    def marker(self):
        if self.advance() != TERM:
            raise self.corrupt("it does not say what it holds")
        return self.names[self.top[0]]

    def term(self):
        if self.advance() != TERM:
            raise self.corrupt("a term is missing")
        return self.top_value()

    def integer(self):
        if self.advance() != INTEGER:
            raise self.corrupt("a count is missing")
        return self.number

    def finish(self):
        if self.advance() != END:
            raise self.corrupt("it goes on past its end")

    cdef int refill(self) except -1:
        PyErr_CheckSignals()
        self.chunk = self.stream.read(CHUNK_BYTES)
        if not self.chunk:
            raise truncated(self.source)
        self.position = self.chunk
        self.chunk_end = self.position + len(self.chunk)
        return 0

    cdef inline uint64_t bits(self, int count) except? 0xFFFFFFFFFFFFFFFF:
        while self.window_bits < count:
            if self.position == self.chunk_end:
                self.refill()
            self.window = self.window << 8 | self.position[0]
            self.position += 1
            self.window_bits += 8
        self.window_bits -= count
        return self.window >> self.window_bits & ((<uint64_t>1 << count) - 1)

    cdef inline uint64_t varint(self) except? 0xFFFFFFFFFFFFFFFF:
        cdef uint64_t value = 0, group
        cdef int shift = 0
        while True:
            group = self.bits(8)
            if shift == 63 and group > 1:
                raise self.corrupt("an integer has more than 64 bits")
            value |= (group & 127) << shift
            if group < 128:
                return value
            shift += 7

    cdef int read_symbol(self) except -1:
        cdef uint64_t length = self.varint()
        if length > MAX_NAME_BYTES:
            raise beyond_limit(self.source, "bytes in one name", MAX_NAME_BYTES)
        spelling = bytes([self.bits(8) for _ in range(length)])
        try:
            name = spelling.decode()
        except UnicodeDecodeError:
            name = None
        if name is None or not name.isprintable():
            raise self.corrupt("a name is not text")
        cdef uint64_t arity = self.varint()
        if arity > MAX_ARITY:
            raise beyond_limit(self.source, "arguments to one function", MAX_ARITY)
        if self.arities.size() >= most_terms:
            raise beyond_limit(self.source, "names", MAX_SHARED_TERMS)
        self.names.append(name)
        self.arities.push_back(arity)
        self.roles.push_back(ROLES.get((name, arity), PLAIN))
        self.symbol_width = bit_length(self.arities.size())
        return 0

    cdef inline int read_arguments(self, uint32_t symbol, vector[uint32_t]& into) except -1:
        # Arguments come before the terms that use them, so terms cannot be cyclic.
        cdef uint64_t index
        cdef uint32_t _position
        into.push_back(symbol)
        for _position in range(self.arities[symbol]):
            index = self.bits(self.term_width)
            if index >= self.starts.size():
                raise self.corrupt("a term refers to one that does not exist")
            into.push_back(index)
        return 0

    cdef int advance(self) except -1:
        """Read on to the next top-level item, and say what it is."""
        cdef uint64_t packet, symbol, word
        cdef size_t start
        while True:
            packet = self.bits(2)
            if packet == INTEGER_PACKET:
                self.number = self.varint()
                return INTEGER
            if packet == SYMBOL_PACKET:
                self.read_symbol()
                continue
            symbol = self.bits(self.symbol_width)
            if symbol == 0:
                return END
            if symbol >= self.arities.size():
                raise self.corrupt("a term refers to a name that does not exist")
            start = self.cells.size()
            if self.roles[symbol] == WORD:
                word = self.varint()
                self.cells.push_back(symbol)
                self.cells.push_back(word >> 32)
                self.cells.push_back(<uint32_t>word)
            elif packet == TERM_PACKET:
                self.top.clear()
                self.read_arguments(symbol, self.top)
                return TERM
            else:
                self.read_arguments(symbol, self.cells)
            if self.starts.size() >= most_terms:
                raise beyond_limit(self.source, "distinct terms", MAX_SHARED_TERMS)
            self.starts.push_back(start)
            if self.starts.size() >> self.term_width:
                self.term_width += 1

    cdef list parts(self, const uint32_t* term):
        """The indices of a term's arguments, or of a list's elements."""
        cdef list found = []
        cdef uint32_t position
        if self.roles[term[0]] != CONS:
            for position in range(self.arities[term[0]]):
                found.append(term[position + 1])
            return found
        while self.roles[term[0]] == CONS:
            found.append(term[1])
            term = &self.cells[self.starts[term[2]]]
        if self.roles[term[0]] != NIL:
            raise self.corrupt("a list has no end")
        return found

    cdef object assemble(self, const uint32_t* term, list parts):
        cdef uint8_t role = self.roles[term[0]]
        if role == WORD:
            return <uint64_t>term[1] << 32 | term[2]
        arguments = tuple([self.values[part] for part in parts])
        # Lists are shared, and so are their tails: a small file could take any time and memory.
        self.list_elements += len(arguments) if role != PLAIN else 0
        for argument in arguments:
            if type(argument) is tuple:
                self.list_elements += len(<tuple>argument)
        if self.list_elements > most_elements + 16 * self.starts.size():
            raise beyond_limit(self.source, "entries in its declarations", MAX_LIST_ELEMENTS)
        if role != PLAIN:
            return arguments
        name = self.names[term[0]]
        return self.build(name, arguments) if arguments else name

    cdef object shared_value(self, uint32_t index):
        cdef dict values = self.values
        cdef list stack = [(index, None)]
        cdef const uint32_t* term
        while stack:
            current, parts = stack.pop()
            if current in values:
                continue
            term = &self.cells[self.starts[<size_t>current]]
            if parts is None:
                parts = self.parts(term)
                missing = [(part, None) for part in parts if part not in values]
                if missing:
                    stack.append((current, parts))
                    stack.extend(missing)
                    continue
            values[current] = self.assemble(term, parts)
        return values[index]

    cdef object top_value(self):
        cdef list parts = self.parts(self.top.data())
        for part in parts:
            if part not in self.values:
                self.shared_value(part)
        return self.assemble(self.top.data(), parts)


@cython.final
cdef class TermWriter:
    """Writes each distinct term once, when it is first made, and hands out its index."""

    def __init__(self, stream):
        self.stream = stream
        self.buffer.resize(CHUNK_BYTES)
        self.symbols = {}
        self.symbol_width = 1
        self.indices = {}
        self.starts.push_back(0)
        for byte in MAGIC + VERSION.to_bytes(2, "big"):
            self.bits(byte, 8)

    def term(self, str name, *arguments):
        key = (name, arguments)
        index = self.indices.get(key)
        if index is None:
            self.cells.push_back(self.symbol(name, len(arguments)))
            for argument in arguments:
                self.cells.push_back(argument)
            self.starts.push_back(self.cells.size())
            self.write_term(SHARED_PACKET, len(self.indices))
            index = self.share(key)
        return index

    def word(self, uint64_t value):
        cdef uint32_t symbol
        index = self.indices.get(value)
        if index is None:
            symbol = self.symbol("<aterm_int>", 0)
            self.bits(SHARED_PACKET, 2)
            self.bits(symbol, self.symbol_width)
            self.varint(value)
            self.starts.push_back(self.cells.size())
            index = self.share(value)
        return index

    def list_of(self, elements):
        index = self.term("<empty_list>")
        for element in reversed(list(elements)):
            index = self.term("<list_constructor>", element, index)
        return index

    cpdef int put(self, size_t index) except -1:
        if index + 1 >= self.starts.size() or self.starts[index] == self.starts[index + 1]:
            raise IndexError("not the index of a term")
        return self.write_term(TERM_PACKET, index)

    cpdef int put_integer(self, uint64_t value) except -1:
        self.bits(INTEGER_PACKET, 2)
        return self.varint(value)

    def finish(self):
        self.bits(SHARED_PACKET, 2)
        self.bits(0, self.symbol_width)
        self.bits(0, 31)
        self.flush()

    cdef int flush(self) except -1:
        PyErr_CheckSignals()
        self.stream.write((<char*>self.buffer.data())[:self.filled])
        self.filled = 0
        return 0

    cdef inline int bits(self, uint64_t value, int count) except -1:
        # Fewer than 32 bits wait in the window, and `count` is at most 32.
        cdef uint8_t* out
        cdef uint64_t ready
        self.window = self.window << count | value
        self.window_bits += count
        if self.window_bits >= 32:
            self.window_bits -= 32
            ready = self.window >> self.window_bits
            out = &self.buffer[self.filled]
            out[0] = <uint8_t>(ready >> 24)
            out[1] = <uint8_t>(ready >> 16)
            out[2] = <uint8_t>(ready >> 8)
            out[3] = <uint8_t>ready
            self.filled += 4
            if self.filled == CHUNK_BYTES:
                self.flush()
        return 0

    cdef inline int varint(self, uint64_t value) except -1:
        while value > 127:
            self.bits(value & 127 | 128, 8)
            value >>= 7
        return self.bits(value, 8)

    cdef uint32_t symbol(self, str name, size_t arity) except 0:
        index = self.symbols.get((name, arity))
        if index is None:
            spelling = name.encode()
            self.bits(SYMBOL_PACKET, 2)
            self.varint(len(spelling))
            for byte in spelling:
                self.bits(byte, 8)
            self.varint(arity)
            index = self.symbols[name, arity] = len(self.symbols) + 1
            self.symbol_width = bit_length(index + 1)
        return index

    cdef uint32_t share(self, key) except? 0xFFFFFFFF:
        cdef uint32_t index = len(self.indices)
        self.indices[key] = index
        self.term_width = bit_length(<uint64_t>index + 1)
        return index

    cdef inline int write_term(self, int packet, size_t index) except -1:
        cdef size_t cell = self.starts[index]
        self.bits(packet, 2)
        self.bits(self.cells[cell], self.symbol_width)
        for cell in range(self.starts[index] + 1, self.starts[index + 1]):
            self.bits(self.cells[cell], self.term_width)
        return 0
