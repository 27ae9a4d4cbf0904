from mcrl2_cleave.lts.heartbeat cimport Heartbeat

# Does one item of some work. `thread` is below the number of threads, and names its scratch space.
ctypedef int (*Job)(void* work, size_t item, size_t thread, Heartbeat heart) except -1 nogil


# Does all the items, each on the first thread that is free. Only this thread beats `heart`.
cdef int share(Job job, void* work, size_t items, size_t threads, Heartbeat heart) except -1 nogil
