from mcrl2_cleave.lts.minimiser.splitters.partition cimport ConstellationPartition
from mcrl2_cleave.lts.minimiser.splitters.units cimport Units


# Puts the blocks of `block_of`, numbered anew, in one constellation, with every slice urgent.
cdef int start(ConstellationPartition partition, Units units) except -1 nogil
