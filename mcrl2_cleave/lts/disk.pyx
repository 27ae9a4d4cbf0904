# distutils: language = c++
# cython: language_level=3, auto_pickle=False
"""Transitions on disk. disk.h does the work, and this module holds its one instance."""

from libc.stdint cimport SIZE_MAX

from mcrl2_cleave.lts.arrays cimport Movable

import os
from collections import namedtuple

from mcrl2_cleave.errors import LimitError


cdef extern from "disk.h" nogil:
    cdef struct DiskUsage "disk::Usage":
        size_t in_memory
        size_t in_files
        int failure

    Movable* new_region "disk::new_region"(size_t wanted)
    void configure "disk::configure"(
        const char* folder, size_t ceiling, size_t least, int (*complaint)(int) except -1
    ) except +
    bint is_on_disk "disk::is_on_disk"(const char* folder)
    void forget_failure "disk::forget_failure"()
    void relieve_now "disk::relieve"()
    size_t held_now "disk::held"()
    DiskUsage counts "disk::usage"()

# Smaller arrays are not worth a file. Tests lower it.
LEAST_BYTES = 1 << 21

Usage = namedtuple("Usage", "in_memory in_files failure")

cdef object chosen = ""


cdef MovableSource to_disk() noexcept nogil:
    return new_region


def folder_for(preferred):
    from tempfile import gettempdir

    folders = [gettempdir()] if preferred is None else [preferred, gettempdir()]
    if "TMPDIR" not in os.environ:
        folders.append("/var/tmp")  # many systems keep /tmp in memory
    for folder in folders:
        if is_on_disk(os.fsencode(folder)):
            return os.path.abspath(folder)
    return None


def set_ceiling(folder, ceiling):
    global chosen
    cdef size_t bound = SIZE_MAX if ceiling is None else min(max(0, ceiling), SIZE_MAX - 1)
    if ceiling is None:
        forget_failure()
    chosen = folder
    configure(os.fsencode(folder), bound, LEAST_BYTES, complain)


def relieve():
    with nogil:
        relieve_now()


def held():
    return held_now()


def usage():
    cdef DiskUsage now = counts()
    failure = explained(now.failure) if now.failure else None
    return Usage(now.in_memory, now.in_files, failure)


cdef str explained(int error):
    return f"the transitions cannot be kept in {chosen}: {os.strerror(error)}"


cdef int complain(int error) except -1 with gil:
    raise LimitError(
        f"memory is short, and {explained(error)} after {counts().in_files / 2**20:,.0f} MiB; "
        "free some space, or give --work-dir on a larger disk"
    )


set_ceiling("", None)
