#include "files/container.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>

#include "memory.hpp"

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "Files are little-endian, and are read as they are.");

namespace spikeloom::core {

constexpr uint64_t CHECKED_BLOCK = 1 << 20;
constexpr uint32_t NEWEST_VERSION = 1;

template <class T>
static T unaligned(const char *bytes) {
    T value;
    std::memcpy(&value, bytes, sizeof value);
    return value;
}

// zlib's CRC-32, eight bytes at a time.
static uint32_t checksum(const char *bytes, size_t size) {
    static const auto tables = [] {
        std::array<std::array<uint32_t, 256>, 8> made;
        for (uint32_t byte = 0; byte < 256; byte++)
            for (uint32_t crc = byte, bit = 0; bit < 64; bit++) made[bit / 8][byte] = crc = crc >> 1 ^ (crc & 1) * 0xEDB88320;
        return made;
    }();
    uint32_t crc = UINT32_MAX;
    for (; size >= 8; bytes += 8, size -= 8) {
        const uint64_t word = unaligned<uint64_t>(bytes) ^ crc;
        crc = 0;
#pragma GCC unroll 8
        for (size_t i = 0; i < 8; i++) crc ^= tables[7 - i][word >> 8 * i & 255];
    }
    for (; size; size--) crc = crc >> 8 ^ tables[0][(crc ^ uint8_t(*bytes++)) & 255];
    return ~crc;
}

[[noreturn]] static void unreadable(const std::string &name, const char *reason) {
    fail(SPIKELOOM_FILE_ERROR, {"Cannot read ", name, ": ", reason, ". Check the path."});
}

Source::Source(const char *path) : name_(printable(path, 400)) {
    struct stat status;
    if (stat(path, &status)) unreadable(name_, std::strerror(errno));
    if (!S_ISREG(status.st_mode)) unreadable(name_, "it is not a regular file");
    size_ = uint64_t(status.st_size);
    file_.reset(std::fopen(path, "rb"));
    if (!file_) unreadable(name_, std::strerror(errno));
}

Source::Source(const void *bytes, size_t size)
    : name_("The file in memory"), size_(size), bytes_(static_cast<const char *>(bytes)) {}

void Source::read(uint64_t offset, size_t count, void *to) const {
    if (offset > size_ || count > size_ - offset) damaged({"it is cut short"});
    if (!file_) {
        std::memcpy(to, bytes_ + offset, count);
    } else if (fseeko(file_.get(), off_t(offset), SEEK_SET) || std::fread(to, 1, count, file_.get()) != count) {
        if (std::feof(file_.get())) damaged({"it is cut short"});
        unreadable(name_, std::strerror(errno));
    }
}

Container::Container(const Source &source) : source_(source) {
    read_header();
    list_arrays();
}

void Container::read_header() {
    struct {
        char magic[8];
        uint32_t version, header_checksum;
        uint64_t header_size;
    } preamble{};
    if (source_.size() >= sizeof preamble) source_.read(0, sizeof preamble, &preamble);
    if (std::memcmp(preamble.magic, "\x89LOOM\r\n\x1a", sizeof preamble.magic))
        fail(SPIKELOOM_FILE_ERROR, {source_.name(), " is not a .loom file, or is damaged. spikeloom.save writes one, "
                                                    "and spikeloom convert makes one from another format."});
    if (preamble.version > NEWEST_VERSION)
        fail(SPIKELOOM_FILE_ERROR, {source_.name(), " has format version ", preamble.version,
                                    ", but this library reads up to version ", NEWEST_VERSION, ". Upgrade the library."});
    if (!preamble.version) damaged({"it has no version"});
    if (preamble.header_size > source_.size() - sizeof preamble) damaged({"it is cut short"});
    require_memory(Json::GROWTH * double(preamble.header_size), {"The file's header"});
    text_.resize(preamble.header_size);
    source_.read(sizeof preamble, text_.size(), text_.data());
    if (checksum(text_.data(), text_.size()) != preamble.header_checksum) damaged({"its header fails its checksum"});
    header_ = Json::parse(text_);
    data_start_ = sizeof preamble + text_.size();
}

void Container::list_arrays() {
    const uint64_t size = source_.size() - data_start_, declared = uint64_t(header_["bytes"].whole("its size"));
    if (declared != size) damaged({"it has ", size, " bytes of data, not ", declared});
    uint64_t unclaimed = size;  // Arrays that shared bytes could make a small file slow to read.
    for (const auto &[name, entry] : header_["arrays"].members()) {
        static const char *const types[] = {"|u1", "<i4", "<i8", "<f8"};
        const auto type = std::find(std::begin(types), std::end(types), (*entry)["type"].string());
        if (type == std::end(types)) damaged({"its array ", quote(name), " has an unknown type"});
        const auto rows = uint64_t((*entry)["rows"].whole("an array's length"));
        const Array found{Array::Type(type - types), rows, (*entry)["constant"].boolean() ? 1 : rows,
                          uint64_t((*entry)["offset"].whole("an array's offset")), &(*entry)["crc32"].items()};
        if (found.stored > unclaimed / found.width() || found.offset > size - found.bytes())
            damaged({"its array ", quote(name), " lies outside it"});
        if (found.checksums->size() != (found.bytes() + CHECKED_BLOCK - 1) / CHECKED_BLOCK)
            damaged({"its array ", quote(name), " has the wrong number of checksums"});
        unclaimed -= found.bytes();
        arrays_.emplace(name, found);
    }
}

Container::Array &Container::array(const std::string &name, size_t rows) {
    const auto found = arrays_.find(name);
    if (found == arrays_.end()) damaged({"it lacks the array ", quote(name)});
    if (found->second.rows != rows) damaged({"its array ", quote(name), " has ", found->second.rows, " rows, not ", rows});
    require_memory(8 * double(found->second.stored), {"The file's array ", quote(name)});
    return found->second;
}

template <class Take>
void Container::each_block(const std::string &name, Array &array, Take take) {
    std::vector<char> block;
    for (uint64_t at = 0; at < array.bytes(); at += CHECKED_BLOCK) {
        block.resize(std::min(CHECKED_BLOCK, array.bytes() - at));
        source_.read(data_start_ + array.offset + at, block.size(), block.data());
        if (checksum(block.data(), block.size()) != (*array.checksums)[at / CHECKED_BLOCK].whole("a checksum"))
            damaged({"its array ", quote(name), " fails its checksum"});
        if (array.rows) take(block.data(), block.data() + block.size());
    }
    array.checked = true;
}

static int64_t whole_at(const char *bytes, size_t width) {
    return width == 1 ? uint8_t(*bytes) : width == 4 ? unaligned<int32_t>(bytes) : unaligned<int64_t>(bytes);
}

template <class T>
Column<T> Container::wholes(const std::string &name, size_t rows, int64_t low, int64_t high) {
    Array &stored = array(name, rows);
    if (stored.type == Array::REAL) damaged({"its array ", quote(name), " has the wrong type"});
    Column<T> column;
    column.stored.reserve(stored.stored);
    each_block(name, stored, [&, width = stored.width()](const char *at, const char *end) {
        for (; at < end; at += width) {
            const int64_t value = whole_at(at, width);
            if (value < low || value > high)
                damaged({"its array ", quote(name), " has ", value, ", which is not from ", low, " to ", high});
            column.stored.push_back(T(value));
        }
    });
    return column;
}

template Column<int32_t> Container::wholes(const std::string &, size_t, int64_t, int64_t);
template Column<int64_t> Container::wholes(const std::string &, size_t, int64_t, int64_t);

Column<double> Container::reals(const std::string &name, size_t rows) {
    Array &stored = array(name, rows);
    Column<double> column;
    column.stored.reserve(stored.stored);
    each_block(name, stored, [&, width = stored.width()](const char *at, const char *end) {
        for (; at < end; at += width)
            column.stored.push_back(stored.type == Array::REAL ? unaligned<double>(at) : double(whole_at(at, width)));
    });
    return column;
}

void Container::check_unread() {
    for (auto &[name, stored] : arrays_)
        if (!stored.checked) each_block(name, stored, [](const char *, const char *) {});
}

}  // namespace spikeloom::core
