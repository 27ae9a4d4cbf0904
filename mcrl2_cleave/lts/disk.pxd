from mcrl2_cleave.lts.arrays cimport MovableSource


# For `may_move` of an array whose size follows the transitions.
cdef MovableSource to_disk() noexcept nogil
