from mcrl2_cleave.lts.splitters.partition cimport Partition
from mcrl2_cleave.lts.splitters.units cimport Units


# Puts the blocks of `block_of`, numbered anew, in one constellation, with every slice urgent.
cdef int start(Partition partition, Units units) except -1 nogil
