// What the kernels need from the compiler and the system, and Cython cannot say portably.
#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <thread>

#if defined(_MSC_VER)
#include <intrin.h>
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

inline void yield_core() { std::this_thread::yield(); }

// For plain integers that threads share during one phase only. These order nothing else.
template <class T>
std::atomic<T> *as_atomic(T *place) {
    static_assert(std::atomic<T>::is_always_lock_free && sizeof(std::atomic<T>) == sizeof(T));
    return reinterpret_cast<std::atomic<T> *>(place);
}

template <class T>
T fetch_add(T *place, T amount) {
    return as_atomic(place)->fetch_add(amount, std::memory_order_relaxed);
}

// Sets a single bit, and says whether this call was the one to do so.
inline bool claim(std::uint64_t *word, std::uint64_t bit) {
    return !(as_atomic(word)->load(std::memory_order_relaxed) & bit) &&
           !(as_atomic(word)->fetch_or(bit, std::memory_order_relaxed) & bit);
}

}  // namespace machine
