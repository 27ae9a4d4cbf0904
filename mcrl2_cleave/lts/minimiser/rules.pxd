# What an equivalence asks of each step.

from libc.stdint cimport uint32_t, uint64_t

from mcrl2_cleave.lts.bitset cimport has_bit

cdef struct MatchingRules:
    bint branching  # otherwise every step must be matched at once
    bint divergence
    # A bit for each label below `strong_end` that must be matched at once even so.
    const uint64_t* strong
    uint64_t strong_end

cdef struct MinimisationTask:
    MatchingRules rules
    size_t threads
    uint64_t hash_mask
    # Refinement stops early once these two states are apart.
    uint32_t left
    uint32_t right


cdef inline bint is_strong(const MatchingRules* rules, uint32_t label) noexcept nogil:
    return not rules.branching or (label < rules.strong_end and has_bit(rules.strong, label))
