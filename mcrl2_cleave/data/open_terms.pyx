# distutils: language = c++
# distutils: include_dirs = mcrl2_cleave/lts
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Walks over the parts of a value that hold unknowns."""

from mcrl2_cleave.data.values cimport IS_OPEN, Node, flags_in


def masks_of(value):
    cdef dict masks = {}, bits = {}
    cdef list stack = [value] if flags_in(value) & IS_OPEN else []
    cdef Node node
    cdef Py_ssize_t height
    while stack:
        height = len(stack)
        node, mask = stack[height - 1], 0
        for part in node.args:
            if flags_in(part) & IS_OPEN:
                inner = masks.get(part)
                if inner is None:
                    stack.append(part)
                elif inner is not mask:
                    mask = inner if mask == 0 else mask | inner
        if len(stack) == height:
            if not node.args and node.op.name == "@unknown":
                mask = bits.setdefault(node, <object>1 << len(bits))
            masks[stack.pop()] = mask
    return masks, bits


def flattened(Node junction not None):
    cdef list operands = [], stack = [junction]
    cdef set seen = set()
    cdef Node node
    while stack:
        node = stack.pop()
        if node not in seen:
            seen.add(node)
            if node.op.name == junction.op.name:
                stack.append(<Node?>node.args[1])
                stack.append(<Node?>node.args[0])
            else:
                operands.append(node)
    return operands


def unknowns_in(values):
    cdef dict found = {}
    cdef set seen = set()
    cdef list stack = list(values)
    cdef Node node
    while stack:
        value = stack.pop()
        if not flags_in(value) & IS_OPEN or value in seen:
            continue
        seen.add(value)
        node = <Node>value
        if node.op.name == "@unknown":
            found[node] = None
        elif node.op.name == "@lambda":
            bound, body = node.args[: len(node.args) - 1], node.args[len(node.args) - 1]
            found.update({u: None for u in unknowns_in([body]) if u not in bound})
        else:
            stack.extend(node.args)
    return found
