#include "errors.hpp"

#include <charconv>

namespace spikeloom::core {

static std::string digits_of(Wide number) {
    std::string digits;
    for (Wide left = number; left || digits.empty(); left /= 10)
        digits.insert(digits.begin(), char('0' + (left < 0 ? -(left % 10) : left % 10)));
    return number < 0 ? "-" + digits : digits;
}

std::string text(Pieces pieces) {
    std::string joined;
    for (const Piece &piece : pieces) {
        char shortest[32];
        if (piece.kind == Piece::TEXT) joined += piece.text;
        else if (piece.kind == Piece::WHOLE) joined += digits_of(piece.whole);
        else joined.append(shortest, std::to_chars(shortest, shortest + sizeof shortest, piece.real).ptr);
    }
    return joined;
}

std::string printable(std::string_view words, size_t longest) {
    std::string shown;
    for (const unsigned char letter : words) {
        const bool mid_character = (letter & 0xC0) == 0x80;
        if (shown.size() >= longest + 3 * mid_character) return shown + "...";
        shown += letter < ' ' || letter == 0x7F ? '?' : char(letter);
    }
    return shown;
}

std::string quote(std::string_view name) { return "'" + printable(name, 80) + "'"; }

void fail(spikeloom_status status, Pieces message) { throw Failure{status, text(message)}; }

void damaged(Pieces reason) { throw Damage{text(reason)}; }

void unknown_name(const char *kind, std::string_view name, const std::vector<std::string> &known) {
    constexpr size_t most_listed = 12;
    std::string listed;
    for (size_t i = 0; i < known.size() && i <= most_listed; i++)
        listed += text({i ? ", " : "Choose from ", i < most_listed ? quote(known[i]) : "and more"});
    fail(SPIKELOOM_INPUT_ERROR, {"There is no ", kind, " ", quote(name), ". ", known.empty() ? "It has none" : listed, "."});
}

}  // namespace spikeloom::core
