from mcrl2_cleave.lts.pulse_timer cimport PulseTimer

# Does one item of some work. `thread` is below the number of threads, and names its scratch space.
ctypedef int (*Job)(void* work, size_t item, size_t thread, PulseTimer timer) except -1 nogil


# Does all the items, each on the first thread that is free. Only this thread beats `timer`.
cdef int share(Job job, void* work, size_t items, size_t threads, PulseTimer timer) except -1 nogil
