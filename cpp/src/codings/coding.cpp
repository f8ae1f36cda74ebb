#include "codings/coding.hpp"

#include <algorithm>

namespace spikeloom::core {

constexpr Wide MOST_LINES = Wide(1) << 40;

void Coding::set_shape(const Json &sides) {
    for (const Json &side : sides.items()) shape.push_back(side.whole("a side of a shape"));
    Wide product = 1;
    for (const int64_t side : shape) product = std::min(product * side, MOST_LINES + 1);
    if (product > MOST_LINES) damaged({"a port's shape has more than 2^40 values"});
    lines = elements = size_t(product);
}

void Coding::set_lines(Wide each_value) {
    if (each_value * elements > MOST_LINES) damaged({"a port has more than 2^40 lines"});
    lines = size_t(each_value * elements);
}

void Coding::set_ticks_or_stream(const Json &length) {
    row_each_tick = true;
    ticks = length.is_null() ? std::nullopt : std::optional(length.whole("a coding's ticks"));
}

void Coding::refuse(const Given &values, size_t i, const std::string &carried) const {
    fail(SPIKELOOM_CODING_ERROR, {"Its ", name, " coding cannot carry ", values.describe(i), ": it carries ", carried,
                                  ". Change the value, or save the program with a coding that holds it."});
}

void Coding::misread(const char *needs) const {
    fail(SPIKELOOM_CODING_ERROR, {"Its ", name, " coding needs ", needs, ", and these spikes differ."});
}

std::unique_ptr<const Coding> make_coding(const std::string &name, const Json &settings, const std::string &port) {
    std::string known;
    for (const auto family : {number_codings, train_codings, choice_codings})
        for (const CodingKind &kind : family()) {
            known += text({known.empty() ? "" : ", ", kind.name});
            if (kind.name != name) continue;
            for (const auto &member : settings.members())
                if (!std::count(kind.settings.begin(), kind.settings.end(), member.first))
                    fail(SPIKELOOM_UNSUPPORTED_ERROR, {"its ", name, " coding lacks the setting ", quote(member.first),
                                                       ". Upgrade the library, or run it in Python."});
            try {
                std::unique_ptr<Coding> coding = kind.make(settings);
                coding->name = name;
                return coding;
            } catch (TooWide) {
                fail(SPIKELOOM_UNSUPPORTED_ERROR, {"the ", name, " coding of the port ", quote(port),
                                                   " has numbers of more than 126 bits. Narrow its range, or run it in Python."});
            }
        }
    fail(SPIKELOOM_UNSUPPORTED_ERROR, {"it lacks the coding ", quote(name), " of the port ", quote(port),
                                       ". Run it in Python, or give that port one of ", known, "."});
}

}  // namespace spikeloom::core
