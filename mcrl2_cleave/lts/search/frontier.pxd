from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from mcrl2_cleave.lts.arrays cimport Array
from mcrl2_cleave.lts.pulse_timer cimport PulseTimer
from mcrl2_cleave.lts.threads.mutex cimport Mutex
from mcrl2_cleave.lts.search.state_table cimport StateTable
from mcrl2_cleave.lts.system cimport Step


cdef class Rows:
    cdef bint ready  # expanded, and waiting to be committed
    cdef bint for_shards  # its targets are not looked up, since other shards own most of them
    # The states to expand. Row r belongs to state first + r and ends at transition ends[r].
    cdef uint64_t first
    cdef uint64_t stop
    cdef Array[size_t] ends
    # By transition; only the first `count` entries are in use.
    cdef size_t count
    cdef Array[Step] steps
    cdef Array[uint64_t] targets  # packed states
    cdef Array[uint64_t] codes
    # The transitions whose targets were not in the table. Their steps still have target 0.
    cdef size_t missing_count
    cdef size_t numbered  # how many of those have got a target since
    cdef Array[size_t] missing

    cdef int enlarge(self, size_t width) except -1 nogil
    # Fills the rows from `first` to `stop`, or at least one, and changes nothing that is shared.
    cdef int expand(self, StateTable table, PulseTimer timer) except -1 nogil
    cdef void look_up(self, StateTable table) noexcept nogil
    # Adds the missing targets of the transitions before `end` to the table, which must have room.
    cdef void number_targets(self, StateTable table, size_t end) noexcept nogil


cdef class Frontier:
    cdef StateTable table
    cdef size_t threads
    cdef list batches
    # The same batches, for use without the GIL. Those from `oldest` up to `newest`, counted
    # round the ring, are claimed and not yet committed.
    cdef vector[void*] ring
    cdef size_t oldest
    cdef size_t newest
    cdef Mutex mutex
    cdef uint64_t found  # states
    cdef uint64_t passed  # the states below this are committed
    cdef uint64_t claimed  # those from `passed` up to this are in some batch
    cdef uint64_t stride  # how many states a batch should have
    cdef uint64_t room_wanted
    cdef bint halted

    cdef int equip(self, list batches) except -1
    # Accepts rows in order. It sets `halted` if it leaves any, and updates the counts and `stride`.
    cdef int commit(self, Rows batch, PulseTimer timer) except -1 nogil
    cdef bint has_room(self, size_t steps) noexcept nogil
    cdef bint worth_threads(self) noexcept nogil
    # Before each of the next two. Grows the table if a commit has asked for that.
    cdef int resume(self, PulseTimer timer) except -1 nogil
    cdef int step_alone(self, PulseTimer timer) except -1 nogil
    cdef int work_together(self, PulseTimer timer) except -1 nogil
