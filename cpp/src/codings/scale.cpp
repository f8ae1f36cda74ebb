#include "codings/scale.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>

namespace spikeloom::core {
namespace {

constexpr Wide WIDEST = (Wide(1) << 126) - 1;

Wide magnitude(Wide number) { return number < 0 ? -number : number; }

Wide narrow_enough(Wide number) {
    if (magnitude(number) > WIDEST) throw TooWide{};
    return number;
}

bool product_fits(Wide a, Wide b) { return !a || magnitude(b) <= WIDEST / magnitude(a); }

Wide product(Wide a, Wide b) {
    if (!product_fits(a, b)) throw TooWide{};
    return a * b;
}

struct Fraction {
    Wide top, bottom;
};

Fraction in_lowest_terms(Wide top, Wide bottom) {
    Wide divisor = bottom;
    for (Wide rest = magnitude(top); rest;) divisor = std::exchange(rest, divisor % rest);
    return {top / divisor, bottom / divisor};
}

// Reads "-12", "0.1", "1e-05" or "1/3".
Fraction exact(const Json &number) {
    const std::string numeral = number.numeral();
    size_t at = 0;
    const auto take = [&](char letter) { return numeral[at] == letter && ++at; };
    const auto wrong = [&] { damaged({"a coding has ", quote(numeral), " in place of a finite number"}); };
    const auto digits_after = [&](Wide value) {
        const size_t first = at;
        while (numeral[at] >= '0' && numeral[at] <= '9') value = narrow_enough(product(value, 10) + (numeral[at++] - '0'));
        if (at == first) wrong();
        return value;
    };
    const bool negative = take('-');
    Wide top = digits_after(0), bottom = 1, exponent = 0;
    if (take('/')) {
        bottom = digits_after(0);
    } else {
        if (take('.')) {
            const size_t first = at;
            top = digits_after(top);
            exponent = -Wide(at - first);
        }
        if (take('e') || take('E')) exponent += take('-') ? -digits_after(0) : (take('+'), digits_after(0));
    }
    if (at != numeral.size() || !bottom) wrong();
    for (; top && exponent > 0; exponent--) top = product(top, 10);
    for (; top && exponent < 0; exponent++) bottom = product(bottom, 10);
    return in_lowest_terms(negative ? -top : top, bottom);
}

// The double nearest to top / bottom, as Python's division of integers gives it.
double nearest_double(Wide top, Wide bottom) {
    constexpr Wide exact_in_double = Wide(1) << 53, enough_digits = Wide(1) << 62;
    if (!top || (magnitude(top) <= exact_in_double && bottom <= exact_in_double)) return double(top) / double(bottom);
    Wide quotient = magnitude(top) / bottom, rest = magnitude(top) % bottom;
    int shift = 0;
    for (; quotient < enough_digits; shift++) {
        const bool digit = (rest *= 2) >= bottom;
        quotient = 2 * quotient + digit;
        if (digit) rest -= bottom;
    }
    // A remainder sets the lowest bit, so that it breaks what would look like a tie.
    const double size = std::ldexp(double(quotient | (rest != 0)), -shift);
    return top < 0 ? -size : size;
}

}  // namespace

Scale::Scale(const Json &settings, std::optional<int64_t> levels) {
    const Fraction resolution = exact(settings["resolution"]);
    times_ = resolution.top;
    over_ = resolution.bottom;
    if (times_ <= 0) damaged({"a coding's resolution is not above 0"});
    const auto level_at = [&](const char *key) {
        const Fraction end = exact(settings[key]);
        if (end.top % times_ || over_ % end.bottom) damaged({"a coding's range does not end on its steps"});
        return product(end.top / times_, over_ / end.bottom);
    };
    lowest_ = level_at("low");
    highest_ = levels ? narrow_enough(lowest_ + *levels - 1) : level_at("high");
    if (lowest_ > highest_) damaged({"a coding's range is empty"});
    product(std::max(-lowest_, highest_), times_);
}

std::optional<Wide> Scale::any_level_of(const Given &values, size_t i) const {
    const bool fine = std::max(-lowest_, highest_) >= Wide(1) << 40;
    if (const auto whole = values.whole(i); whole && *whole % times_ == 0 && (fine || values.has_integers()))
        return product_fits(*whole / times_, over_) ? std::optional(*whole / times_ * over_) : std::nullopt;
    const double value = values.real(i);
    if (fine) {  // No slack: the value must be the double nearest to a level's.
        const long double level = std::rint(static_cast<long double>(value) * over_ / times_);
        if (values.has_integers() || !(std::fabs(level) < 0x1p126) || !product_fits(Wide(level), times_)) return std::nullopt;
        return nearest_double(Wide(level) * times_, over_) == value ? std::optional(Wide(level)) : std::nullopt;
    }
    const double scaled = value / nearest_double(times_, over_), level = std::rint(scaled);
    const double slack = 4 * (values.has_floats() ? FLT_EPSILON : DBL_EPSILON) * std::fabs(scaled);
    const bool on_a_step = std::fabs(scaled - level) <= std::min(slack, 0.01);
    return on_a_step && std::fabs(level) < 0x1p62 ? std::optional(Wide(level)) : std::nullopt;
}

std::optional<Wide> Scale::level_of(const Given &values, size_t i) const {
    const auto level = any_level_of(values, i);
    return level && *level >= lowest_ && *level <= highest_ ? level : std::nullopt;
}

void Scale::store(Wide level, Decoded &values, size_t i) const {
    if (level < lowest_ || level > highest_)
        fail(SPIKELOOM_CODING_ERROR, {"These spikes stand for a value outside its coding's range, ", describe(), "."});
    if (over_ == 1) values.set_whole(i, level * times_);
    else values.set_real(i, nearest_double(level * times_, over_));
}

std::string Scale::describe(Wide level) const {
    return over_ == 1 ? text({level * times_}) : text({nearest_double(level * times_, over_)});
}

std::string Scale::describe() const {
    const std::string steps = times_ == over_ ? "whole numbers" : "multiples of " + describe(1);
    return text({steps, " from ", describe(lowest_), " to ", describe(highest_)});
}

}  // namespace spikeloom::core
