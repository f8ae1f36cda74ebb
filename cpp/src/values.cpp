#include "values.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <cstring>

namespace spikeloom::core {

void sort_spikes(Spikes &spikes) {
    const auto before = [](Spike a, Spike b) { return a.tick != b.tick ? a.tick < b.tick : a.neuron < b.neuron; };
    const auto same = [](Spike a, Spike b) { return a.tick == b.tick && a.neuron == b.neuron; };
    if (!std::is_sorted(spikes.begin(), spikes.end(), before)) std::sort(spikes.begin(), spikes.end(), before);
    spikes.erase(std::unique(spikes.begin(), spikes.end(), same), spikes.end());
}

void check_type(const spikeloom_type &type) {
    std::underlying_type_t<spikeloom_type> number;
    std::memcpy(&number, &type, sizeof number);
    if (uint64_t(number) > SPIKELOOM_UINT64)
        fail(SPIKELOOM_INPUT_ERROR, {number, " is no spikeloom_type. Give one such as SPIKELOOM_DOUBLE."});
}

static std::optional<Wide> as_whole(double value) {
    return std::fabs(value) < 0x1p126 && value == std::floor(value) ? std::optional(Wide(value)) : std::nullopt;
}

double Given::real(size_t i) const {
    if (has_integers()) return double(*whole(i));
    return has_floats() ? static_cast<const float *>(value_.data)[i] : static_cast<const double *>(value_.data)[i];
}

std::optional<Wide> Given::whole(size_t i) const {
    if (value_.type == SPIKELOOM_INT64) return static_cast<const int64_t *>(value_.data)[i];
    if (value_.type == SPIKELOOM_UINT64) return static_cast<const uint64_t *>(value_.data)[i];
    return as_whole(real(i));
}

std::string Given::describe(size_t i) const {
    const std::string value = has_integers() ? text({*whole(i)}) : text({real(i)});
    return size() == 1 ? value : text({value, " at index ", i});
}

void Decoded::set_whole(size_t i, Wide value) {
    reals_[i] = double(value);
    if (as_whole(reals_[i]) != value) long_[i] = value;
}

void Decoded::copy_to(spikeloom_type type, void *values, const std::string &output) const {
    for (size_t i = 0; i < size(); i++) {
        const double real = reals_[i];
        const auto found = long_.find(i);
        const bool is_double = found == long_.end();
        const std::optional<Wide> whole = is_double ? as_whole(real) : found->second;
        const bool is_float = is_double && (std::isinf(real) || (std::fabs(real) <= FLT_MAX && float(real) == real));
        const bool is_int64 = whole && *whole >= INT64_MIN && *whole <= INT64_MAX;
        const bool is_uint64 = whole && *whole >= 0 && *whole <= UINT64_MAX;
        if (type == SPIKELOOM_DOUBLE && is_double) static_cast<double *>(values)[i] = real;
        else if (type == SPIKELOOM_FLOAT && is_float) static_cast<float *>(values)[i] = float(real);
        else if (type == SPIKELOOM_INT64 && is_int64) static_cast<int64_t *>(values)[i] = int64_t(*whole);
        else if (type == SPIKELOOM_UINT64 && is_uint64) static_cast<uint64_t *>(values)[i] = uint64_t(*whole);
        else
            fail(SPIKELOOM_INPUT_ERROR,
                 {"The output ", quote(output), " has ", whole ? text({*whole}) : text({real}), " at index ", i,
                  ", which that type cannot hold. ",
                  is_double   ? "Read it as double."
                  : is_int64  ? "Read it as int64_t."
                  : is_uint64 ? "Read it as uint64_t."
                              : "Split it into outputs of at most 64 bits, or run it in Python."});
    }
}

}  // namespace spikeloom::core
