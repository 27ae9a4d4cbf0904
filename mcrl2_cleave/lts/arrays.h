// Arrays whose memory follows what is in use. A std::vector briefly needs twice its size when it
// grows, and touches all of it at once, unseen by the pulse that checks the memory limit.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <new>
#include <utility>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace arrays {

// Memory that another thread may move to a file, unless it is being written. See disk.h.
struct Movable {
    virtual ~Movable() = default;
    virtual void *grow(std::size_t wanted) = 0;
    virtual void set_writing(bool writing) = 0;  // it starts out so
    virtual bool on_disk() const = 0;
};

// Gives nothing for a size that is not worth a file.
using MovableSource = Movable *(*)(std::size_t wanted);

// Zeroed memory. A large piece is mapped, so it is free until touched and grows without a copy.
// It also gets huge pages: with small ones, a random access misses the address cache too.
class Memory {
    static constexpr std::size_t SMALL_PAGE = std::size_t(1) << 16;
    static constexpr std::size_t HUGE_PAGE = std::size_t(1) << 21;

    Movable *movable = nullptr;  // if so, it owns the memory
    bool settled = false;

public:
    MovableSource source = nullptr;
    void *start = nullptr;
    std::size_t size = 0;

    Memory() = default;
    Memory(const Memory &) = delete;
    Memory &operator=(const Memory &) = delete;
    ~Memory() {
        if (movable) {
            delete movable;
        } else {
            discard();
        }
    }

    void swap(Memory &other) noexcept {
        std::swap(start, other.start);
        std::swap(size, other.size);
        std::swap(movable, other.movable);
        std::swap(settled, other.settled);
    }

    bool on_disk() const { return movable && movable->on_disk(); }

    // Settled memory is only read, so it may move at any time. Otherwise it moves when it grows.
    void set_settled(bool value) {
        if (movable && value != settled) movable->set_writing(!(settled = value));
    }

    void grow(std::size_t wanted) {
        set_settled(false);
        if ((movable || source) && grow_movable(wanted)) return;
#if defined(__linux__)
        if (wanted >= HUGE_PAGE) return map((wanted + HUGE_PAGE - 1) & ~(HUGE_PAGE - 1));
#endif
        void *grown = start ? std::realloc(start, wanted) : std::calloc(wanted, 1);
        if (!grown) throw std::bad_alloc();
        if (start) std::memset(static_cast<char *>(grown) + size, 0, wanted - size);
        start = grown, size = wanted;
    }

private:
    void discard() {
#if defined(__linux__)
        if (size >= HUGE_PAGE) munmap(std::exchange(start, nullptr), size);
#endif
        std::free(start);
    }

    bool grow_movable(std::size_t wanted) {
        std::unique_ptr<Movable> fresh(movable ? nullptr : source(wanted));
        if (!movable && !fresh) return false;
        const std::size_t page = wanted < HUGE_PAGE ? SMALL_PAGE : HUGE_PAGE;
        wanted = (wanted + page - 1) & ~(page - 1);
        void *grown = (fresh ? fresh.get() : movable)->grow(wanted);
        if (fresh) {
            if (start) std::memcpy(grown, start, size);
            discard();
            movable = fresh.release();
        }
        start = grown, size = wanted;
        return true;
    }

#if defined(__linux__)
    void map(std::size_t wanted) {
        const int access = PROT_READ | PROT_WRITE;
        void *grown = size >= HUGE_PAGE
                          ? mremap(start, size, wanted, MREMAP_MAYMOVE)
                          : mmap(nullptr, wanted, access, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (grown == MAP_FAILED) throw std::bad_alloc();
        madvise(grown, wanted, MADV_HUGEPAGE);
        if (start && size < HUGE_PAGE) {
            std::memcpy(grown, start, size);
            std::free(start);
        }
        start = grown, size = wanted;
    }
#endif
};

// For plain items. Those never used before are zero; others keep what they held.
template <class T>
class Array {
    Memory memory;
    std::size_t count = 0;

public:
    T *data() const { return static_cast<T *>(memory.start); }
    T *begin() const { return data(); }
    T *end() const { return data() + count; }
    T &operator[](std::size_t at) const { return data()[at]; }
    T &back() const { return data()[count - 1]; }
    std::size_t size() const { return count; }
    bool empty() const { return count == 0; }
    void clear() { count = 0; }
    void pop_back() { --count; }

    void may_move(MovableSource source) { memory.source = source; }
    void set_settled(bool value) { memory.set_settled(value); }
    bool on_disk() const { return memory.on_disk(); }

    void reserve(std::size_t wanted) {
        if (wanted * sizeof(T) > memory.size) grow(wanted * sizeof(T));
    }
    void resize(std::size_t wanted) {
        reserve(wanted);
        count = wanted;
    }
    void push_back(T item) {
        resize(count + 1);
        back() = item;
    }
    void append(const T *items, std::size_t more) {
        resize(count + more);
        std::copy(items, items + more, end() - more);
    }
    void swap(Array &other) noexcept {
        memory.swap(other.memory);
        std::swap(count, other.count);
    }
    void release() noexcept { Array().swap(*this); }

private:
    void grow(std::size_t bytes) {
        const std::size_t ample = memory.size + std::min(memory.size, memory.size / 8 + (1 << 22));
        memory.grow(std::max({bytes, ample, std::size_t(64)}));
    }
};

template <class T>
T little_endian(T word) {
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    auto *bytes = reinterpret_cast<unsigned char *>(&word);
    std::reverse(bytes, bytes + sizeof(T));
#endif
    return word;
}

// Reads and writes the words of a `Packed`. A local copy stays in registers.
struct View {
    unsigned char *bytes = nullptr;
    std::size_t width = 4;
    std::size_t low_bits = 32;
    std::uint64_t mask = UINT32_MAX;
    std::uint64_t low_mask = UINT32_MAX;

    const void *address(std::size_t at) const { return bytes + at * width; }

    std::uint64_t operator[](std::size_t at) const {
        std::uint64_t word;
        std::memcpy(&word, address(at), 8);
        word = little_endian(word) & mask;
        return word >> low_bits << 32 | (word & low_mask);
    }

    // Leaves the neighbours' bytes alone, so threads may write different words.
    void set(std::size_t at, std::uint64_t word) const {
        word = word >> 32 << low_bits | (word & UINT32_MAX);
        const auto first = little_endian(static_cast<std::uint32_t>(word));
        const auto last = little_endian(static_cast<std::uint32_t>(word >> (8 * (width - 4))));
        std::memcpy(bytes + at * width, &first, 4);
        std::memcpy(bytes + at * width + width - 4, &last, 4);
    }
};

// Words of two 32-bit halves, each word in the 4 to 8 bytes that the greatest halves need.
class Packed : public View {
    Array<unsigned char> store;
    std::size_t count = 0;
    std::uint64_t seen = 0;  // every bit that some word may have

    static std::size_t bits_of(std::uint64_t half) {
        std::size_t bits = 0;
        while (half >> bits) ++bits;
        return bits;
    }

    void reserve_bytes(std::size_t size) {
        store.set_settled(false);
        store.reserve(size + 8);
        bytes = store.data();
    }

    void repack(std::uint64_t bits) {
        const std::size_t high = bits_of(bits >> 32), low = bits_of(bits & UINT32_MAX);
        const std::size_t wider = std::max(width, (high + low + 7) / 8);
        const std::size_t spare = 8 * wider - high - low;
        reserve_bytes(count * wider);
        const View old = *this;
        width = wider;
        low_bits = std::min<std::size_t>(32, low + spare - spare / 4);
        mask = UINT64_MAX >> (64 - 8 * width);
        low_mask = (std::uint64_t(1) << low_bits) - 1;
        const View now = *this;
        for (std::size_t at = count; at-- > 0;) now.set(at, old[at]);
    }

public:
    View view() const { return *this; }
    std::size_t size() const { return count; }
    std::uint64_t back() const { return (*this)[count - 1]; }

    // All that changes the words unsettles them, but for `set`.
    void may_move(MovableSource source) { store.may_move(source); }
    void set_settled(bool value) { store.set_settled(value); }
    bool on_disk() const { return store.on_disk(); }

    std::uint64_t admitted() const { return seen; }

    // Make the layout fit each word that has no more than these bits.
    void admit(std::uint64_t bits) {
        bits |= seen;
        if ((bits & UINT32_MAX) > low_mask || bits >> 32 > mask >> low_bits) repack(bits);
        seen = bits;
    }
    void reserve(std::size_t wanted) { reserve_bytes(wanted * width); }
    void resize(std::size_t wanted) {
        reserve(wanted);
        count = wanted;
    }
    void append(const std::uint64_t *words, std::size_t more) {
        std::uint64_t bits = 0;
        for (std::size_t at = 0; at < more; ++at) bits |= words[at];
        admit(bits);
        resize(count + more);
        const View now = *this;
        const std::size_t first = count - more;
        for (std::size_t at = 0; at < more; ++at) now.set(first + at, words[at]);
    }
    void push_back(std::uint64_t word) { append(&word, 1); }
};

}  // namespace arrays
