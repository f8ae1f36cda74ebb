#include "memory.hpp"

#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <optional>

namespace spikeloom::core {

static std::optional<double> count_in(const char *word) {
    uint64_t count;
    const auto [end, error] = std::from_chars(word, word + std::strlen(word), count);
    return error == std::errc() && !*end ? std::optional(double(count)) : std::nullopt;
}

// The number that follows the word `name` in a file or, without a name, that begins it.
static std::optional<double> system_figure(const std::string &path, const char *name = nullptr) {
    std::FILE *file = std::fopen(path.c_str(), "r");
    if (!file) return std::nullopt;
    char word[64];
    bool found = !name;
    while (!found && std::fscanf(file, "%63s", word) == 1) found = !std::strcmp(word, name);
    found = found && std::fscanf(file, "%63s", word) == 1;
    std::fclose(file);
    return found ? count_in(word) : std::nullopt;
}

static double free_memory() {
    double least = 0x1p62;
    if (const char *cap = std::getenv("SPIKELOOM_MEMORY"); cap && *cap) {
        const auto bytes = count_in(cap);
        if (!bytes) fail(SPIKELOOM_INPUT_ERROR, {"SPIKELOOM_MEMORY must be a whole number of bytes, not ", quote(cap), "."});
        least = std::min(least, *bytes);
    }
    if (const long pages = sysconf(_SC_PHYS_PAGES); pages > 0)
        least = std::min(least, double(pages) * double(sysconf(_SC_PAGESIZE)));
    if (const auto available = system_figure("/proc/meminfo", "MemAvailable:")) least = std::min(least, 1024 * *available);
    static const char *const control_groups[][3] = {
        {"memory.max", "memory.stat", "anon"},
        {"memory/memory.limit_in_bytes", "memory/memory.stat", "total_rss"},
    };
    for (const auto &[limit_file, statistics, used_name] : control_groups) {
        const std::string group = "/sys/fs/cgroup/";
        const auto limit = system_figure(group + limit_file), used = system_figure(group + statistics, used_name);
        if (limit && used) least = std::min(least, *limit - *used);
    }
    return std::max(0.0, least);
}

static std::string in_units(double bytes) {
    return bytes < 1e10 ? text({Wide(bytes / 1e6), " MB"}) : text({Wide(std::min(bytes / 1e9, 1e37)), " GB"});
}

void require_memory(double bytes, Pieces what, const char *remedy) {
    constexpr double too_small_to_ask = 1 << 24;
    if (bytes <= too_small_to_ask) return;
    if (const double free = free_memory(); bytes > free)
        fail(SPIKELOOM_CAPACITY_ERROR,
             {text(what), " needs about ", in_units(bytes), " of memory, but ", in_units(free), " is free. ", remedy});
}

}  // namespace spikeloom::core
