// Moves arrays of transitions to files when memory gets short. disk.pyx is the only user.
//
// An array keeps its address: its file is mapped in place of the memory. So the kernels read it as
// before, and the system pages it in and out. The files have no name, and go with the process.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

#include "arrays.h"

#if defined(__linux__)
#include <fcntl.h>
#include <linux/magic.h>
#include <sys/mman.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstdio>
#include <mutex>
#include <string>
#include <system_error>
#include <thread>
#include <vector>
#endif

namespace disk {

struct Usage {
    std::size_t in_memory = 0;  // the bytes of the arrays that could still move
    std::size_t in_files = 0;
    int failure = 0;  // the errno for which an array could not move
};

// Sets the Python exception for an errno.
using Complaint = int (*)(int);

#if defined(__linux__)

class Region;

// One for the process. While there are regions, its thread keeps them under the ceiling.
class Pager {
    std::mutex mutex;  // for the rest of these; its holder may only try to lock a region
    std::vector<Region *> regions;
    bool running = false;

    std::mutex folder_mutex;
    std::string folder;

    void watch();
    void unmap_files();

public:
    std::atomic<std::size_t> ceiling{SIZE_MAX}, least{SIZE_MAX};
    std::atomic<std::size_t> in_memory{0}, in_files{0}, shared_before{0};
    std::atomic<int> failure{0};
    Complaint complain = nullptr;

    struct Resident {
        std::size_t all, mapped;
    };

    // The libraries are mapped too, so what was mapped before the first file does not count.
    Resident resident() {
        char text[128] = "", *rest = text;
        const int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
        if (file >= 0 && read(file, text, sizeof(text) - 1) < 0) text[0] = 0;
        if (file >= 0) close(file);
        const std::size_t page = sysconf(_SC_PAGESIZE);
        std::strtoull(rest, &rest, 10);
        const std::size_t all = page * std::strtoull(rest, &rest, 10);
        const std::size_t shared = page * std::strtoull(rest, &rest, 10);
        if (!in_files) shared_before = shared;
        return {all, shared - std::min<std::size_t>(shared, shared_before)};
    }

    bool is_short(std::size_t more) {
        if (failure || ceiling == SIZE_MAX) return false;
        const Resident now = resident();
        return now.all - now.mapped + more > ceiling;
    }

    void choose_folder(const char *path) {
        const std::lock_guard<std::mutex> lock(folder_mutex);
        if (folder != path) folder = path;
    }

    int new_file() {
        const std::lock_guard<std::mutex> lock(folder_mutex);
        int file = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
        if (file >= 0) return file;
        // Not every file system can make a file without a name.
        char name[4096];
        snprintf(name, sizeof(name), "%s/mcrl2-cleave-XXXXXX", folder.c_str());
        if ((file = mkostemp(name, O_CLOEXEC)) >= 0) unlink(name);
        return file;
    }

    void enter(Region *region) {
        const std::lock_guard<std::mutex> lock(mutex);
        regions.push_back(region);
        try {
            if (!running) std::thread(&Pager::watch, this).detach();
            running = true;
        } catch (const std::system_error &) {
            // Without the thread, arrays still move when they grow and when memory is weighed.
        }
    }

    void leave(Region *region) {
        const std::lock_guard<std::mutex> lock(mutex);
        regions.erase(std::remove(regions.begin(), regions.end(), region), regions.end());
    }

    void relieve();
};

// Never destroyed, since its thread may outlive the interpreter.
inline Pager &pager() {
    static Pager *const one = new Pager();
    return *one;
}

class Region final : public arrays::Movable {
    static constexpr std::size_t PIECE = std::size_t(1) << 24;  // leaves memory at a time
    static constexpr int ACCESS = PROT_READ | PROT_WRITE;

    char *start = nullptr;
    bool writing = true;

    // A write to a mapped file that finds the disk full would kill the process.
    static int allocate(int file, std::size_t size) {
        int error;
        while ((error = posix_fallocate(file, 0, size)) == EINTR) continue;
        return error;
    }

    int copy_out(int target, std::size_t first, std::size_t end) const {
        while (first < end) {
            const ssize_t written = pwrite(target, start + first, end - first, first);
            if (written < 0 && errno != EINTR) return errno;
            first += std::max<ssize_t>(written, 0);
        }
        return 0;
    }

    int map_in_place(int source, std::size_t first, std::size_t end) const {
        const int flags = MAP_SHARED | MAP_FIXED;
        const void *mapped = mmap(start + first, end - first, ACCESS, flags, source, first);
        if (mapped == MAP_FAILED) return errno;
        // With huge pages, a few scattered reads would make the whole file resident.
        madvise(start + first, end - first, MADV_NOHUGEPAGE);
        return 0;
    }

    std::atomic<std::size_t> &account() const {
        return file < 0 ? pager().in_memory : pager().in_files;
    }

public:
    std::mutex mutex;
    std::atomic<std::size_t> size{0};
    std::atomic<int> file{-1};

    Region() { pager().enter(this); }
    ~Region() override {
        pager().leave(this);
        account() -= size;
        if (start) munmap(start, size);
        if (file >= 0) close(file);
    }

    bool may_move() const { return file < 0 && !writing; }
    bool on_disk() const override { return file >= 0; }

    void set_writing(bool value) override {
        const std::lock_guard<std::mutex> lock(mutex);
        writing = value;
    }

    // Other threads may go on reading. If it fails, the contents are still there.
    template <class Callback>
    void move(Callback after_piece) {
        const int target = pager().new_file();
        int error = target < 0 ? errno : size ? allocate(target, size) : 0;
        if (!error) pager().resident();
        if (!error) pager().in_files += size;
        const bool counted = !error;
        for (std::size_t first = 0; first < size && !error; first += PIECE) {
            const std::size_t end = std::min<std::size_t>(first + PIECE, size);
            if (!(error = copy_out(target, first, end))) error = map_in_place(target, first, end);
            after_piece();
        }
        // Only a single mapping can grow.
        if (!error && size) error = map_in_place(target, 0, size);
        if (error) {
            if (counted) pager().in_files -= size;
            if (target >= 0) close(target);
            pager().failure = error;
            return;
        }
        pager().in_memory -= size;
        file = target;
    }

    // The pages stay in the system's cache for as long as it has room.
    void unmap() const {
        if (file >= 0 && start) madvise(start, size, MADV_DONTNEED);
    }

    void *grow(std::size_t wanted) override {
        std::unique_lock<std::mutex> lock(mutex);
        if (file < 0 && pager().is_short(wanted - size)) move([] {});
        if (const int error = file < 0 ? 0 : allocate(file, wanted)) {
            lock.unlock();
            pager().complain(error);
            throw std::bad_alloc();  // Cython lets the complaint through in its place
        }
        const int flags = file < 0 ? MAP_PRIVATE | MAP_ANONYMOUS : MAP_SHARED;
        void *grown = start ? mremap(start, size, wanted, MREMAP_MAYMOVE)
                            : mmap(nullptr, wanted, ACCESS, flags, file, 0);
        if (grown == MAP_FAILED) throw std::bad_alloc();
        madvise(grown, wanted, file < 0 ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
        account() += wanted - size;
        start = static_cast<char *>(grown), size = wanted;
        return grown;
    }
};

inline void Pager::unmap_files() {
    if (!in_files) return;
    const Resident now = resident();
    // Pages are mapped so fast that they get only half the room. Even with no room left, those in
    // use must stay for a while, or nothing would get done.
    if (now.all + now.mapped <= ceiling || now.mapped < ceiling / 32) return;
    for (Region *region : regions) {
        if (region->file < 0) continue;
        const std::unique_lock<std::mutex> lock(region->mutex, std::try_to_lock);
        if (lock) region->unmap();
    }
}

inline void Pager::relieve() {
    const std::lock_guard<std::mutex> lock(mutex);
    unmap_files();
    if (!in_memory || !is_short(0)) return;
    for (Region *region : regions) {
        const std::unique_lock<std::mutex> held(region->mutex, std::try_to_lock);
        if (held && region->may_move() && is_short(0)) region->move([this] { unmap_files(); });
    }
}

inline void Pager::watch() {
    while (true) {
        std::this_thread::sleep_for(std::chrono::milliseconds(in_files ? 2 : 20));
        relieve();
        const std::lock_guard<std::mutex> lock(mutex);
        if (regions.empty()) {
            running = false;
            return;
        }
    }
}

inline arrays::Movable *new_region(std::size_t wanted) {
    return wanted >= pager().least ? new Region() : nullptr;
}

inline void configure(const char *folder, std::size_t ceiling, std::size_t least, Complaint c) {
    pager().choose_folder(folder);
    pager().complain = c, pager().least = least, pager().ceiling = ceiling;
}

inline bool is_on_disk(const char *folder) {
    struct statfs system;
    return statfs(folder, &system) == 0 && system.f_type != TMPFS_MAGIC &&
           static_cast<unsigned>(system.f_type) != RAMFS_MAGIC;
}

inline void forget_failure() { pager().failure = 0; }
inline void relieve() { pager().relieve(); }

inline Usage usage() {
    Pager &one = pager();
    return {one.in_memory, one.in_files, one.failure};
}

inline std::size_t held() {
    const Pager::Resident now = pager().resident();
    return now.all - now.mapped;
}

#else

inline arrays::Movable *new_region(std::size_t) { return nullptr; }
inline void configure(const char *, std::size_t, std::size_t, Complaint) {}
inline bool is_on_disk(const char *) { return false; }
inline void forget_failure() {}
inline void relieve() {}
inline Usage usage() { return {}; }
inline std::size_t held() { return 0; }

#endif

}  // namespace disk
