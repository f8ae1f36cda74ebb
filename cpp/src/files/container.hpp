// The checksummed file of a JSON header and raw arrays that docs/files.md lays out.
#pragma once

#include <cstdio>
#include <map>
#include <memory>

#include "column.hpp"
#include "files/json.hpp"

namespace spikeloom::core {

// A file's bytes, on disk or in memory.
class Source {
public:
    explicit Source(const char *path);
    Source(const void *bytes, size_t size);

    const std::string &name() const { return name_; }
    uint64_t size() const { return size_; }
    void read(uint64_t offset, size_t count, void *to) const;

private:
    struct Close {
        void operator()(std::FILE *file) const { std::fclose(file); }
    };

    std::string name_;
    uint64_t size_ = 0;
    const char *bytes_ = nullptr;
    std::unique_ptr<std::FILE, Close> file_;
};

class Container {
public:
    explicit Container(const Source &source);
    Container(const Container &) = delete;

    const Json &fields() const { return header_["fields"]; }
    // An array that must have so many rows, each from `low` to `high`. T is int32_t or int64_t.
    template <class T>
    Column<T> wholes(const std::string &name, size_t rows, int64_t low, int64_t high);
    Column<double> reals(const std::string &name, size_t rows);
    // Damage is refused even in arrays that a run does not need.
    void check_unread();

private:
    struct Array {
        enum Type { BYTE, INT32, INT64, REAL } type;
        uint64_t rows, stored, offset;
        const std::vector<Json> *checksums;
        bool checked = false;

        size_t width() const { return type == BYTE ? 1 : type == INT32 ? 4 : 8; }
        uint64_t bytes() const { return stored * width(); }
    };

    void read_header();
    void list_arrays();
    Array &array(const std::string &name, size_t rows);
    template <class Take>
    void each_block(const std::string &name, Array &array, Take take);

    const Source &source_;
    std::string text_;
    Json header_;
    uint64_t data_start_ = 0;
    std::map<std::string, Array> arrays_;
};

}  // namespace spikeloom::core
