# arrays.h describes these.

from libc.stdint cimport uint64_t


cdef extern from "arrays.h" namespace "arrays" nogil:
    cdef cppclass Movable:
        pass

    ctypedef Movable* (*MovableSource)(size_t wanted) noexcept nogil

    cdef cppclass Array[T]:
        T* data()
        T* begin()
        T* end()
        T& operator[](size_t at)
        T& back()
        size_t size()
        bint empty()
        void clear()
        void pop_back()
        void reserve(size_t count) except +
        void resize(size_t count) except +
        void push_back(T item) except +
        void append(const T* items, size_t count) except +
        void swap(Array[T]& other)
        void release()
        void may_move(MovableSource source)
        void set_settled(bint value)
        bint on_disk()

    cdef cppclass View:
        const void* address(size_t at)
        uint64_t operator[](size_t at)
        void set(size_t at, uint64_t word)

    cdef cppclass Packed:
        View view()
        uint64_t operator[](size_t at)
        uint64_t back()
        void set(size_t at, uint64_t word)
        size_t size()
        uint64_t admitted()
        void admit(uint64_t bits) except +
        void reserve(size_t count) except +
        void resize(size_t count) except +
        void append(const uint64_t* words, size_t count) except +
        void push_back(uint64_t word) except +
        void may_move(MovableSource source)
        void set_settled(bint value)
        bint on_disk()
