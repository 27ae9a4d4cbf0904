// What the kernels need from the compiler and the system, and Cython cannot say portably.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <vector>

#if defined(_MSC_VER)
#include <intrin.h>
#endif
#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace machine {

inline void prefetch(const void *address) {
#if defined(__GNUC__)
    __builtin_prefetch(address);
#elif defined(_M_X64)
    _mm_prefetch(static_cast<const char *>(address), _MM_HINT_T0);
#endif
}

inline int lowest_bit(std::uint64_t nonzero) {
#if defined(_MSC_VER)
    unsigned long index;
    _BitScanForward64(&index, nonzero);
    return static_cast<int>(index);
#else
    return __builtin_ctzll(nonzero);
#endif
}

inline double seconds() {
    const auto now = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(now).count();
}

// With small pages, a random access to a large array also misses the address cache.
inline void prefer_huge_pages(const void *address, std::size_t bytes) {
#if defined(MADV_HUGEPAGE)
    const std::uintptr_t page = std::uintptr_t(1) << 21;
    const std::uintptr_t start = reinterpret_cast<std::uintptr_t>(address);
    const std::uintptr_t first = (start + page - 1) & ~(page - 1);
    const std::uintptr_t last = (start + bytes) & ~(page - 1);
    if (first < last) madvise(reinterpret_cast<void *>(first), last - first, MADV_HUGEPAGE);
#endif
}

template <class T>
void reserve_large(std::vector<T> &items, std::size_t count) {
    items.reserve(count);
    prefer_huge_pages(items.data(), count * sizeof(T));
}

}  // namespace machine
