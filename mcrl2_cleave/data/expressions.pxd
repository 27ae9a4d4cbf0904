cdef class Expression:
    cdef object value(self, tuple frame)
