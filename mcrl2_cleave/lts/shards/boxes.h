// Writes and reads the messages between shards: numbers of up to eight bytes, low byte first.
#pragma once

#include <vector>

#include "arrays.h"

namespace boxes {

class Outbox {
    std::vector<unsigned char> bytes;
    std::size_t filled = 0;

public:
    const char *data() const { return reinterpret_cast<const char *>(bytes.data()); }
    std::size_t size() const { return filled; }
    void clear() { filled = 0; }

    void put(std::uint64_t number, std::size_t width) {
        if (filled + 8 > bytes.size()) bytes.resize(filled + filled / 2 + 256);
        number = arrays::little_endian(number);
        std::memcpy(bytes.data() + filled, &number, 8);
        filled += width;
    }
};

// Eight more bytes follow `end`, so every number can be read as a whole word.
struct Inbox {
    const unsigned char *next = nullptr, *end = nullptr;

    std::size_t left() const { return next < end ? end - next : 0; }

    std::uint64_t peek(std::size_t skipped, std::size_t width) const {
        std::uint64_t number;
        std::memcpy(&number, std::min(next + skipped, end), 8);
        return arrays::little_endian(number) & (UINT64_MAX >> (64 - 8 * width));
    }

    std::uint64_t take(std::size_t width) {
        const std::uint64_t number = peek(0, width);
        next += width;
        return number;
    }
};

}  // namespace boxes
