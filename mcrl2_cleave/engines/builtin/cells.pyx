# distutils: language = c++
# distutils: include_dirs = mcrl2_cleave/lts
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The parts of a summand, each cached on the variables that it reads."""

cimport cython
from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_New, PyTuple_SET_ITEM

from mcrl2_cleave.data.meter cimport spend
from mcrl2_cleave.data.values cimport IS_UNSURE, flags_in, mix

cdef enum:
    COMPUTED, ALL, ANY, NOT, BRANCH

# A cache this large has few hits, so it starts afresh rather than grow with the state space.
cdef size_t MOST_CACHED = 1 << 18


@cython.final
cdef class Register:
    def __cinit__(self):
        self.values = []
        self.numbers = {}

    cpdef uint32_t number(self, value) except? 0xFFFFFFFF:
        known = self.numbers.get(value)
        if known is None:
            self.regular.push_back(flags_in(value) == 0)
            known = self.numbers[value] = len(self.values)
            self.values.append(value)
        return known


@cython.final
cdef class Cache:
    """Maps the current values of some registers to a number.

    With at most one register, `entries` is indexed by its value. Otherwise it is a hash table
    whose entries are a number and then its key.
    """

    def __cinit__(self, tuple registers):
        self.registers = registers
        for register in registers:
            self.key.push_back(&(<Register?>register).current)

    cdef uint32_t find(self) noexcept:
        cdef size_t width = self.key.size(), i, at
        cdef uint64_t code = 0
        cdef const uint32_t* entry
        if width <= 1:
            at = self.key[0][0] if width else 0
            return self.entries[at] if at < self.entries.size() else MISSING
        if self.capacity == 0:
            return MISSING
        for i in range(width):
            code = code * 0x100000001B3ULL + self.key[i][0]
        at = mix(0, code)
        while True:
            entry = &self.entries[(at & (self.capacity - 1)) * (width + 1)]
            if entry[0] == MISSING:
                return MISSING
            i = 0
            while i < width and entry[i + 1] == self.key[i][0]:
                i += 1
            if i == width:
                return entry[0]
            at += 1

    cdef uint32_t* place(self, const uint32_t* key) noexcept:
        """Write a new key into the hash table, and return where its number goes."""
        cdef size_t width = self.key.size(), i, at
        cdef uint64_t code = 0
        for i in range(width):
            code = code * 0x100000001B3ULL + key[i]
        at = mix(0, code) & (self.capacity - 1)
        while self.entries[at * (width + 1)] != MISSING:
            at = (at + 1) & (self.capacity - 1)
        for i in range(width):
            self.entries[at * (width + 1) + 1 + i] = key[i]
        return &self.entries[at * (width + 1)]

    cdef int store(self, uint32_t value) except -1:
        cdef size_t width = self.key.size(), at
        cdef vector[uint32_t] key
        if width <= 1:
            at = self.key[0][0] if width else 0
            if at >= self.entries.size():
                self.entries.resize(at + 1, MISSING)
            self.entries[at] = value
            return 0
        if 2 * self.count >= self.capacity:
            self.grow()
        key.resize(width)
        for at in range(width):
            key[at] = self.key[at][0]
        self.place(key.data())[0] = value
        self.count += 1
        return 0

    cdef int grow(self) except -1:
        cdef size_t stride = self.key.size() + 1, at
        cdef size_t capacity = max(8, 2 * self.capacity)
        cdef vector[uint32_t] old
        old.resize(capacity * stride, MISSING)
        old.swap(self.entries)
        self.capacity = capacity
        for at in range(old.size() // stride):
            if old[at * stride] != MISSING:
                self.place(&old[at * stride + 1])[0] = old[at * stride]
        return 0

    cdef bint is_full(self) noexcept:
        return self.count >= MOST_CACHED

    cdef void clear(self) noexcept:
        self.entries.clear()
        self.capacity = self.count = 0

    cdef tuple arguments(self):
        cdef Py_ssize_t i, count = len(self.registers)
        cdef tuple values = PyTuple_New(count)
        for i in range(count):
            value = (<Register>self.registers[i]).values[self.key[i][0]]
            Py_INCREF(value)
            PyTuple_SET_ITEM(values, i, value)
        return values


cdef uint32_t truth_of(value) noexcept:
    if value is True or value is False:
        return TRUE if value is True else FALSE
    return UNSURE if flags_in(value) & IS_UNSURE else UNDEFINED


cdef Cell new_cell(int kind, Meter meter, tuple parts):
    cdef Cell cell = Cell.__new__(Cell)
    for part in parts:
        if type(part) is not Cell:
            raise TypeError("the parts of a cell are cells")
    cell.kind = kind
    cell.meter = meter
    cell.parts = parts
    cell.constant = MISSING
    return cell


@cython.final
cdef class Cell:
    @staticmethod
    def fixed(value, Register target):
        cdef Cell cell = new_cell(COMPUTED, None, ())
        cell.constant = truth_of(value) if target is None else target.number(value)
        return cell

    @staticmethod
    def computed(Meter meter not None, tuple reads, recipe, Register target):
        cdef Cell cell = new_cell(COMPUTED, meter, ())
        cell.cache = Cache(reads)
        if len(reads) == 1:
            cell.only_read = cell.cache.key[0]
        cell.recipe = recipe
        cell.target = target
        return cell

    @staticmethod
    def all_of(Meter meter not None, tuple parts):
        return parts[0] if len(parts) == 1 else new_cell(ALL, meter, parts)

    @staticmethod
    def any_of(Meter meter not None, tuple parts):
        return new_cell(ANY, meter, parts)

    @staticmethod
    def negation(Cell part):
        return new_cell(NOT, None, (part,))

    @staticmethod
    def branch(Cell condition, Cell then, Cell otherwise, Cell whole):
        return new_cell(BRANCH, None, (otherwise, then, whole, condition))

    cdef uint32_t value(self) except? 0xFFFFFFFF:
        cdef uint32_t found
        if self.kind == COMPUTED:
            found = self.cache.find()
            return found if found != MISSING else self.compute()
        if self.kind == NOT:
            found = read(<Cell>self.parts[0])
            return found ^ 1 if found <= TRUE else found
        if self.kind == BRANCH:
            found = read(<Cell>self.parts[3])
            return read(<Cell>self.parts[min(found, 2)])
        return self.junction(TRUE if self.kind == ALL else FALSE)

    cdef uint32_t junction(self, uint32_t unit) except? 0xFFFFFFFF:
        cdef uint32_t result = unit, found
        cdef Py_ssize_t i
        for i in range(len(self.parts)):
            self.meter.spent += 6
            found = read(<Cell>self.parts[i])
            if found == unit ^ 1:
                return found
            if found > TRUE:
                result = max(result, found)
        return result

    cdef uint32_t compute(self) except? 0xFFFFFFFF:
        cdef uint32_t found
        if self.code is None:
            self.code, self.cost = self.recipe()
        spend(self.meter, 300 + self.cost)
        value = self.code(*self.cache.arguments())
        found = truth_of(value) if self.target is None else self.target.number(value)
        if self.cache.key.empty():
            self.constant = found
            return found
        if self.cache.is_full():
            self.cache.clear()
        self.cache.store(found)
        return found


@cython.final
cdef class Level:
    def __init__(self, Meter meter not None, tuple variables, tuple reads, Cell guard, solve):
        if (guard is None) == (solve is None) or any(type(v) is not Register for v in variables):
            raise TypeError("a level has registers, and either a guard or a solver")
        self.meter = meter
        self.variables = variables
        self.cache = Cache(reads)
        self.guard = guard
        self.solve = solve

    def add_row(self, values):
        self.append(values)

    cdef int append(self, values) except -1:
        cdef size_t width = len(self.variables), i
        if len(values) != width:
            raise ValueError("a row does not fit its variables")
        self.rows.resize((self.row_count + 1) * width)
        for i in range(width):
            self.rows[self.row_count * width + i] = (<Register>self.variables[i]).number(values[i])
        self.row_count += 1
        return 0

    cdef void load(self, size_t row) noexcept:
        cdef size_t width = len(self.variables), i
        for i in range(width):
            (<Register>self.variables[i]).current = self.rows[row * width + i]

    cdef const vector[uint64_t]* choose(self, size_t rows) except NULL:
        """The rows that the current state may take, having tried at least the first `rows`."""
        cdef uint32_t entry = self.cache.find(), truth
        if entry == MISSING:
            self.add_entry()
            entry = self.choices.size() - 1
        while self.solve is None and self.tried[entry] < min(rows, self.row_count):
            spend(self.meter, 15)
            self.load(self.tried[entry])
            truth = read(self.guard)
            if truth != FALSE:
                self.choices[entry].push_back(8 * self.tried[entry] + truth)
            self.tried[entry] += 1
        return &self.choices[entry]

    cdef int add_entry(self) except -1:
        cdef vector[uint64_t] chosen
        spend(self.meter, 100)
        if self.cache.is_full():
            self.cache.clear()
            self.choices.clear()
            self.tried.clear()
            if self.solve is not None:
                self.row_count = 0
        if self.solve is not None:
            for values, verdict in self.solve(*self.cache.arguments()):
                if values is None:
                    chosen.push_back(UNDEFINED_UNSOLVED)
                else:
                    chosen.push_back(8 * self.row_count + truth_of(verdict))
                    self.append(values)
        self.choices.push_back(chosen)
        self.tried.push_back(0)
        self.cache.store(self.choices.size() - 1)
        return 0
