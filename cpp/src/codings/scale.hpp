// Numbers from `low` to `high` as whole multiples of a resolution, in exact arithmetic.
#pragma once

#include "codings/coding.hpp"

namespace spikeloom::core {

// A value is its level times the resolution.
class Scale {
public:
    // The range has `levels` levels if that is given, and otherwise ends at the setting "high".
    explicit Scale(const Json &settings, std::optional<int64_t> levels = {});

    Wide lowest() const { return lowest_; }
    Wide highest() const { return highest_; }
    Wide levels() const { return highest_ - lowest_ + 1; }
    // None if the value is out of range, or off the steps.
    std::optional<Wide> level_of(const Given &values, size_t i) const;
    void store(Wide level, Decoded &values, size_t i) const;
    // As in "whole numbers from 0 to 7".
    std::string describe() const;

private:
    std::optional<Wide> any_level_of(const Given &values, size_t i) const;
    std::string describe(Wide level) const;

    Wide times_, over_;  // The resolution, in lowest terms.
    Wide lowest_, highest_;
};

}  // namespace spikeloom::core
