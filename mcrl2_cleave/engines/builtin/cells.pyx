# distutils: language = c++
# distutils: include_dirs = mcrl2_cleave/lts
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The parts of a summand, each cached on the variables that it reads."""

cimport cython

from mcrl2_cleave.data.meter cimport spend
from mcrl2_cleave.data.values cimport IS_UNSURE, flags_in
from mcrl2_cleave.engines.builtin.caches cimport find
from mcrl2_cleave.engines.builtin.python_lock cimport PythonLock, call_python


cdef uint32_t truth_of(value) noexcept:
    if value is True or value is False:
        return TRUE if value is True else FALSE
    return UNSURE if flags_in(value) & IS_UNSURE else UNDEFINED


cdef Cell new_cell(int kind, tuple parts):
    cdef Cell cell = Cell.__new__(Cell)
    for part in parts:
        if type(part) is not Cell:
            raise TypeError("the parts of a cell are cells")
        cell.parts.push_back(<void*>part)
    cell.kind, cell.kept_parts, cell.constant = kind, parts, MISSING
    return cell


@cython.final
cdef class Cell(Cache):
    @staticmethod
    def fixed(value, Register target):
        cdef Cell cell = new_cell(COMPUTED, ())
        cell.constant = truth_of(value) if target is None else target.number(value)
        return cell

    @staticmethod
    def computed(tuple reads, recipe, Register target):
        cdef Cell cell = new_cell(COMPUTED, ())
        cell.watch(reads)
        cell.recipe, cell.target = recipe, target
        return cell

    @staticmethod
    def all_of(tuple parts):
        return parts[0] if len(parts) == 1 else new_cell(ALL, parts)

    @staticmethod
    def any_of(tuple parts):
        return new_cell(ANY, parts)

    @staticmethod
    def negation(Cell part):
        return new_cell(NOT, (part,))

    @staticmethod
    def branch(Cell condition, Cell then, Cell otherwise, Cell whole):
        return new_cell(BRANCH, (otherwise, then, whole, condition))

    cdef uint32_t value(self, ThreadState* thread) except? MISSING nogil:
        cdef uint32_t found
        if self.kind == COMPUTED:
            found = find(self, thread.current)
            if found == MISSING:
                call_python(thread, compute, <void*>self)
                return thread.answer
            return found
        if self.kind == NOT:
            found = read(self.parts[0], thread)
            return found ^ 1 if found <= TRUE else found
        if self.kind == BRANCH:
            found = read(self.parts[3], thread)
            return read(self.parts[min(found, 2)], thread)
        return junction(self, TRUE if self.kind == ALL else FALSE, thread)


cdef inline uint32_t junction(Cell self, uint32_t unit, ThreadState* thread) except? MISSING nogil:
    cdef uint32_t result = unit, found
    cdef void* part
    for part in self.parts:
        thread.owed += 6
        found = read(part, thread)
        if found == unit ^ 1:
            return found
        if found > TRUE:
            result = max(result, found)
    return result


cdef int compute(void* argument, ThreadState* thread) except -1:
    cdef Cell cell = <Cell>argument
    # Another thread may have got here first.
    thread.answer = find(cell, thread.current) if cell.width else cell.constant
    if thread.answer != MISSING:
        return 0
    if cell.code is None:
        cell.code, cell.cost = cell.recipe()
    spend((<PythonLock>thread.lock).meter, 300 + cell.cost)
    value = cell.code(*cell.arguments(thread))
    thread.answer = truth_of(value) if cell.target is None else cell.target.number(value)
    if cell.width:
        return cell.store(thread, thread.answer)
    cell.constant = thread.answer
    return 0
