# distutils: language = c++
# distutils: include_dirs = mcrl2_cleave/lts
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Values: the normal forms of data expressions.

A Boolean is a `bool` and a number an `int` or a `Fraction`. Everything else is a `Node`, and so
is a Boolean or a number that is undefined, such as head([]). Equal nodes are one object.
"""

cimport cython
from cpython.object cimport PyObject_Hash
from libcpp.vector cimport vector

# A node has the flags of its operator and of all its arguments.
IRREGULAR = IS_IRREGULAR  # it may equal a value that is spelt differently
OPEN = IS_OPEN  # it holds an unknown
INEXACT = IS_INEXACT  # mCRL2 may spell it differently
UNSURE = IS_UNSURE  # mCRL2 may be able to evaluate it further

# The live nodes, chained through `Node.next`. The table does not keep them alive.
cdef vector[void*] buckets
cdef size_t population = 0
buckets.resize(1024)


@cython.final
cdef class Operator:
    def __init__(self, str name, tuple domain, sort, spell, int flags, int rank=-1):
        self.name = name
        self.domain = domain
        self.sort = sort
        self.spell = spell
        self.flags = flags
        self.rank = rank

    def __call__(self, *args):
        return intern(self, args)


@cython.final
@cython.no_gc
cdef class Node:
    def __init__(self):
        raise TypeError("a node is made by calling its operator")

    def __dealloc__(self):
        global population
        cdef void** link = &buckets[self.code & (buckets.size() - 1)]
        while link[0] != NULL and link[0] != <void*>self:
            link = &(<Node>link[0]).next
        if link[0] != NULL:
            link[0] = self.next
            population -= 1


cdef Node intern(Operator op, tuple args):
    global population
    cdef uint64_t code = mix(0, <size_t><void*>op)
    cdef int flags = op.flags
    cdef Py_ssize_t count = len(args)
    for argument in args:
        if type(argument) is Node:
            code = mix(code, (<Node>argument).code)
            flags |= (<Node>argument).flags
        else:
            code = mix(code, <uint64_t>PyObject_Hash(argument))
    cdef Node node = find(op, args, code)
    if node is not None:
        return node
    node = Node.__new__(Node)
    node.op = op
    node.args = args
    node.flags = flags
    node.code = code
    if count:
        last = args[count - 1]
        node.length = 1
        if type(last) is Node and (<Node>last).op is op:
            node.length += (<Node>last).length
    if population >= buckets.size():
        grow()
    link(node)
    population += 1
    return node


cdef Node find(Operator op, tuple args, uint64_t code):
    cdef Node node
    cdef void* address = buckets[code & (buckets.size() - 1)]
    while address != NULL:
        node = <Node>address
        if node.code == code and node.op is op and node.args == args:
            return node
        address = node.next
    return None


cdef inline void link(Node node) noexcept:
    cdef size_t bucket = node.code & (buckets.size() - 1)
    node.next = buckets[bucket]
    buckets[bucket] = <void*>node


cdef int grow() except -1:
    cdef vector[void*] old
    cdef void* address
    cdef void* following
    old.resize(2 * buckets.size())
    old.swap(buckets)
    for address in old:
        while address != NULL:
            following = (<Node>address).next
            link(<Node>address)
            address = following
    return 0


def flags_of(value):
    return flags_in(value)


def chain(Operator cons, list items, end):
    cdef Py_ssize_t i
    for i in range(len(items) - 1, -1, -1):
        end = intern(cons, (items[i], end))
    return end


def unchain(Operator cons, Node node not None):
    items = []
    while node.op is cons:
        items.append(node.args[0])
        node = <Node?>node.args[1]
    return items, node


def drop(Operator cons, Node node not None, Py_ssize_t count):
    while count > 0 and node.op is cons:
        node = <Node?>node.args[1]
        count -= 1
    return node
