// Codings: how a port's values look as spikes. Each mirrors the Python class of its name.
#pragma once

#include <memory>

#include "files/json.hpp"
#include "values.hpp"

namespace spikeloom::core {

// Gives the spikes of lines that each fire with a chance, on each of so many ticks.
class Sampler {
public:
    virtual Spikes sample(const std::vector<double> &chances, int64_t ticks) const = 0;

protected:
    ~Sampler() = default;
};

// Spikes here are relative: lines count from 0, and ticks from the window's start.
class Coding {
public:
    virtual ~Coding() = default;

    // `values` has the right size. The spikes may be in any order.
    virtual Spikes encode(const Given &values, const Sampler &sampler) const = 0;
    // `spikes` are sorted, and lie in a window of `window` ticks.
    virtual Decoded decode(const Spikes &spikes, int64_t window) const = 0;

    std::string name;
    std::vector<int64_t> shape;
    size_t elements = 1, lines = 0;
    std::optional<int64_t> ticks = 1;     // None for a stream.
    std::optional<size_t> final_spikes;   // The values are final once so many lines have fired.
    bool row_each_tick = false;           // Its values have the shape (ticks, *shape).
    bool is_alarm = false;

protected:
    void set_shape(const Json &sides);
    void set_lines(Wide each_value);
    void set_ticks_or_stream(const Json &length);
    [[noreturn]] void refuse(const Given &values, size_t i, const std::string &carried) const;
    [[noreturn]] void misread(const char *needs) const;
};

// Thrown while a coding is made, if its numbers need more than 126 bits.
struct TooWide {};

struct CodingKind {
    const char *name;
    std::vector<std::string_view> settings;
    std::unique_ptr<Coding> (*make)(const Json &settings);
};

template <class Kind>
std::unique_ptr<Coding> coding_from(const Json &settings) {
    return std::make_unique<Kind>(settings);
}

std::vector<CodingKind> number_codings(), train_codings(), choice_codings();

std::unique_ptr<const Coding> make_coding(const std::string &name, const Json &settings, const std::string &port);

}  // namespace spikeloom::core
