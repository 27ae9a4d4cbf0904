from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from mcrl2_cleave.lts.heartbeat cimport Heartbeat
from mcrl2_cleave.lts.system cimport Lts


# Makes each strongly connected component of tau steps one state, numbered so that no tau step
# leads to a higher number. It gets a tau self-loop if `divergence` is set and it held a cycle.
# State s becomes numbers[s]; that goes for the initial state too.
cdef Lts contract(Lts lts, bint divergence, vector[uint32_t]& numbers, Heartbeat heart)
