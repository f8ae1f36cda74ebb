// Arrays of numbers on their way into and out of codings. No conversion loses a digit in silence.
#pragma once

#include <map>
#include <optional>

#include "errors.hpp"

namespace spikeloom::core {

using Spike = spikeloom_spike;
using Spikes = std::vector<Spike>;

// Sorts by tick and then by neuron, and drops repeats.
void sort_spikes(Spikes &spikes);

// Refuses a number that is no spikeloom_type, which a C caller can pass.
void check_type(const spikeloom_type &type);

// A caller's array.
class Given {
public:
    explicit Given(const spikeloom_value &value) : value_(value) {}

    size_t size() const { return value_.size; }
    bool has_integers() const { return value_.type == SPIKELOOM_INT64 || value_.type == SPIKELOOM_UINT64; }
    bool has_floats() const { return value_.type == SPIKELOOM_FLOAT; }
    double real(size_t i) const;
    // The value, if it is a whole number of at most 126 bits.
    std::optional<Wide> whole(size_t i) const;
    // As in "7 at index 2".
    std::string describe(size_t i) const;

private:
    spikeloom_value value_;
};

// An output's values, which begin as zeros.
class Decoded {
public:
    explicit Decoded(size_t size = 0) : reals_(size) {}

    size_t size() const { return reals_.size(); }
    void set_real(size_t i, double value) { reals_[i] = value; }
    void set_whole(size_t i, Wide value);
    void copy_to(spikeloom_type type, void *values, const std::string &output) const;

private:
    std::vector<double> reals_;
    std::map<size_t, Wide> long_;  // The integers that a double does not hold.
};

}  // namespace spikeloom::core
