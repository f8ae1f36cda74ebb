// The JSON of a file's header. General libraries do not serve: Python writes Infinity, and a coding's
// range needs every digit of a number, so numbers stay text until they are asked for.
#pragma once

#include <optional>
#include <utility>

#include "errors.hpp"

namespace spikeloom::core {

// A view of text, which must outlive it. Asking for what is not there throws Damage.
class Json {
public:
    static Json parse(std::string_view source);
    // The most memory that a byte of text can come to take.
    static constexpr int GROWTH = 64;

    bool is_null() const { return kind_ == NOTHING; }
    bool boolean() const;
    int64_t whole(const char *what, int64_t low = 0, int64_t high = MAX_TICK) const;
    double real() const;
    std::string string() const;
    // A number as it was written, or a string that may hold one.
    std::string numeral() const;
    const std::vector<Json> &items() const;
    std::vector<std::pair<std::string, const Json *>> members() const;
    const Json *find(std::string_view key) const;
    const Json &operator[](const char *key) const;

private:
    friend class JsonParser;
    enum Kind { NOTHING, BOOLEAN, NUMBER, STRING, ARRAY, OBJECT };

    void expect(Kind kind) const;

    Kind kind_ = NOTHING;
    std::string_view source_;
    std::vector<Json> items_;  // An object has keys and values in turn.
};

}  // namespace spikeloom::core
