// Failures, and the text of their messages.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "spikeloom.h"

namespace spikeloom::core {

__extension__ typedef __int128 Wide;

// A tick plus a delay must fit in int64, and neuron ids in int32.
constexpr int64_t MAX_TICK = (int64_t{1} << 62) - 1;
constexpr int64_t MAX_NEURONS = INT32_MAX;

struct Failure {
    spikeloom_status status;
    std::string message;
};

// The file is not as it was written.
struct Damage {
    std::string reason;
};

// A part of a message: text or a number.
struct Piece {
    enum { TEXT, WHOLE, REAL } kind;
    std::string_view text{};
    Wide whole = 0;
    double real = 0;

    Piece(const char *words) : kind(TEXT), text(words) {}
    Piece(const std::string &words) : kind(TEXT), text(words) {}
    Piece(double number) : kind(REAL), real(number) {}
    Piece(Wide number) : kind(WHOLE), whole(number) {}
    template <class T, std::enable_if_t<std::is_integral_v<T>, int> = 0>
    Piece(T number) : kind(WHOLE), whole(number) {}
};

using Pieces = std::initializer_list<Piece>;

std::string text(Pieces pieces);
// Users' text, cut short and without control characters.
std::string printable(std::string_view words, size_t longest);
std::string quote(std::string_view name);

[[noreturn]] void fail(spikeloom_status status, Pieces message);
[[noreturn]] void damaged(Pieces reason);
[[noreturn]] void unknown_name(const char *kind, std::string_view name, const std::vector<std::string> &known);

}  // namespace spikeloom::core
