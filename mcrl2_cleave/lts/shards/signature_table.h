// A set of signatures, each with one word for its user. Hashes only find candidates.
#pragma once

#include "arrays.h"
#include "machine.h"

namespace signatures {

// An entry is known by its place in `words`, which is never 0: its length, its value, its words.
class Table {
    static constexpr std::size_t AHEAD = 8;  // signatures between a prefetch and its use

    arrays::Array<std::uint64_t> words, slots;  // a slot has half a hash and an entry
    std::size_t count = 0;
    arrays::Array<std::uint64_t> staged, codes;
    arrays::Array<std::size_t> ends;

    std::uint64_t &slot_of(std::uint64_t code) const {
        return slots[(code >> 32) & (slots.size() - 1)];
    }

    void enlarge() {
        arrays::Array<std::uint64_t> old;
        old.swap(slots);
        slots.resize(4 * old.size());
        for (std::uint64_t slot : old) {
            std::uint64_t code = slot;
            while (slot && slot_of(code)) code += std::uint64_t(1) << 32;
            if (slot) slot_of(code) = slot;
        }
    }

public:
    Table() { clear(); }

    void clear() {
        slots.release();
        slots.resize(256);
        words.resize(1);
        count = 0;
    }

    std::uint32_t first() const { return 1; }
    std::uint32_t end() const { return static_cast<std::uint32_t>(words.size()); }
    std::uint32_t after(std::uint32_t entry) const { return entry + 2 + length(entry); }
    std::size_t length(std::uint32_t entry) const { return words[entry]; }
    std::uint64_t *value(std::uint32_t entry) const { return &words[entry + 1]; }
    const std::uint64_t *at(std::uint32_t entry) const { return &words[entry + 2]; }

    // A new entry has the value 0.
    std::uint32_t intern(const std::uint64_t *signature, std::size_t size, std::uint64_t code) {
        if (2 * count >= slots.size()) enlarge();
        std::uint64_t probe = code;
        for (; slot_of(probe); probe += std::uint64_t(1) << 32) {
            const auto entry = static_cast<std::uint32_t>(slot_of(probe));
            if (slot_of(probe) >> 32 != code >> 32 || length(entry) != size) continue;
            std::size_t same = 0;
            while (same < size && at(entry)[same] == signature[same]) ++same;
            if (same == size) return entry;
        }
        if (words.size() + size + 2 > UINT32_MAX) throw std::bad_alloc();
        const std::uint32_t entry = end();
        words.push_back(size);
        words.push_back(0);
        words.append(signature, size);
        slot_of(probe) = code >> 32 << 32 | entry;
        ++count;
        return entry;
    }

    // Many signatures are interned faster together. Each is first written at `stage`.
    std::uint64_t *stage(std::size_t room) {
        staged.reserve(staged.size() + room);
        return staged.end();
    }

    void end_staged(std::size_t size, std::uint64_t code) {
        staged.resize(staged.size() + size);
        codes.resize(ends.size());
        codes.push_back(code);
        ends.push_back(staged.size());
    }

    // Their entries, which last until the next is staged.
    const std::uint64_t *intern_staged() {
        for (std::size_t i = 0, start = 0; i < ends.size(); start = ends[i++]) {
            if (i + 2 * AHEAD < ends.size()) {
                machine::prefetch(&slot_of(codes[i + 2 * AHEAD]));
                const auto likely = static_cast<std::uint32_t>(slot_of(codes[i + AHEAD]));
                machine::prefetch(words.data() + likely);
                machine::prefetch(words.data() + likely + 7);
            }
            codes[i] = intern(staged.data() + start, ends[i] - start, codes[i]);
        }
        staged.clear();
        ends.clear();
        return codes.data();
    }
};

}  // namespace signatures
