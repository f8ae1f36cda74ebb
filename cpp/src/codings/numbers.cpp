// The codings of exact numbers: one-hot, binary, serial, samples, count and latency.
#include <algorithm>
#include <cmath>

#include "codings/scale.hpp"
#include "memory.hpp"

namespace spikeloom::core {
namespace {

class NumberCoding : public Coding {
protected:
    explicit NumberCoding(const Json &settings, std::optional<int64_t> levels = {}) : scale(settings, levels) {
        set_shape(settings["shape"]);
    }

    Wide level(const Given &values, size_t i) const {
        const auto found = scale.level_of(values, i);
        if (!found) refuse(values, i, scale.describe());
        return *found;
    }

    int64_t offset(const Given &values, size_t i) const { return int64_t(level(values, i) - scale.lowest()); }

    const Scale scale;
};

class OneHot : public NumberCoding {
public:
    explicit OneHot(const Json &settings) : NumberCoding(settings, settings["size"].whole("a one-hot code's size", 1)) {
        set_lines(scale.levels());
    }

    Spikes encode(const Given &values, const Sampler &) const override {
        Spikes spikes;
        for (size_t i = 0; i < elements; i++) spikes.push_back({0, int64_t(i * scale.levels()) + offset(values, i)});
        return spikes;
    }

    Decoded decode(const Spikes &spikes, int64_t) const override {
        Decoded values(elements);
        for (size_t i = 0; i < std::max(elements, spikes.size()); i++) {
            if (spikes.size() != elements || spikes[i].neuron / scale.levels() != i) misread("exactly one spike for each value");
            scale.store(scale.lowest() + spikes[i].neuron % scale.levels(), values, i);
        }
        return values;
    }
};

// Two's complement, lowest bit first. Subclasses say where and when each bit is.
class Bits : public NumberCoding {
public:
    Spikes encode(const Given &values, const Sampler &) const override {
        require_memory(32 * double(bits) * double(values.size()), {"A code of ", values.size(), " values"});
        Spikes spikes;
        for (size_t i = 0; i < values.size(); i++) {
            const Wide pattern = level(values, i);
            for (int64_t bit = 0; bit < bits; bit++)
                if (pattern >> bit & 1) spikes.push_back(spike_of({int64_t(i), bit}));
        }
        return spikes;
    }

    Decoded decode(const Spikes &spikes, int64_t window) const override {
        std::vector<Wide> levels(row_each_tick ? size_t(window) * elements : elements);
        for (const Spike &spike : spikes) {
            const auto [value, bit] = place_of(spike);
            levels[size_t(value)] += (Wide(1) << bit) * (scale.lowest() < 0 && bit == bits - 1 ? -1 : 1);
        }
        Decoded values(levels.size());
        for (size_t i = 0; i < levels.size(); i++) scale.store(levels[i], values, i);
        return values;
    }

protected:
    struct Place {
        int64_t value, bit;
    };

    explicit Bits(const Json &settings) : NumberCoding(settings) {
        for (Wide rest = std::max({scale.highest(), ~scale.lowest(), Wide(0)}); rest; rest >>= 1) bits++;
        bits = std::max<int64_t>(1, bits + (scale.lowest() < 0));
    }

    virtual Spike spike_of(Place place) const = 0;
    virtual Place place_of(Spike spike) const = 0;

    int64_t bits = 0;
};

class Binary : public Bits {
public:
    explicit Binary(const Json &settings) : Bits(settings) { set_lines(bits); }

private:
    Spike spike_of(Place place) const override {
        const int64_t line = place.value * bits + place.bit;
        return {line / int64_t(lines), line % int64_t(lines)};
    }

    Place place_of(Spike spike) const override {
        return {spike.tick * int64_t(elements) + spike.neuron / bits, spike.neuron % bits};
    }
};

class Samples : public Binary {
public:
    explicit Samples(const Json &settings) : Binary(settings) {
        set_ticks_or_stream(settings["ticks"]);
        if (scale.lowest() > 0 || scale.highest() < 0) damaged({"the range of its samples lacks 0"});
    }
};

class Serial : public Bits {
public:
    explicit Serial(const Json &settings) : Bits(settings) { ticks = bits; }

private:
    Spike spike_of(Place place) const override { return {place.bit, place.value}; }
    Place place_of(Spike spike) const override { return {spike.neuron, spike.tick}; }
};

class Count : public NumberCoding {
public:
    explicit Count(const Json &settings) : NumberCoding(settings) {
        if (scale.levels() - 1 > MAX_TICK) damaged({"a count code needs more than 2^62 ticks"});
        const int64_t shortest = std::max<int64_t>(1, int64_t(scale.levels() - 1));
        ticks = settings["ticks"].is_null() ? shortest : settings["ticks"].whole("a count code's ticks", shortest);
    }

    Spikes encode(const Given &values, const Sampler &) const override {
        Wide total = 0;
        for (size_t i = 0; i < elements; i++) total += offset(values, i);
        require_memory(64 * double(total), {"A count code of ", total, " spikes"}, "Use Binary instead.");
        Spikes spikes;
        for (size_t i = 0; i < elements; i++)
            for (int64_t tick = 0, count = offset(values, i); tick < count; tick++) spikes.push_back({tick, int64_t(i)});
        return spikes;
    }

    Decoded decode(const Spikes &spikes, int64_t) const override {
        std::vector<int64_t> counts(elements);
        for (const Spike &spike : spikes) counts[size_t(spike.neuron)]++;
        Decoded values(elements);
        for (size_t i = 0; i < elements; i++) scale.store(scale.lowest() + counts[i], values, i);
        return values;
    }
};

class Latency : public NumberCoding {
public:
    explicit Latency(const Json &settings)
        : NumberCoding(settings), step_(settings["step"].whole("a latency code's step", 1)), finite_(settings["finite"].boolean()) {
        if (scale.levels() > MAX_TICK / step_) damaged({"a latency code needs more than 2^62 ticks"});
        ticks = int64_t(scale.levels()) * step_;
        final_spikes = elements;
    }

    Spikes encode(const Given &values, const Sampler &) const override {
        Spikes spikes;
        for (size_t i = 0; i < elements; i++)
            if (finite_ || values.real(i) != INFINITY) spikes.push_back({offset(values, i) * step_, int64_t(i)});
        return spikes;
    }

    Decoded decode(const Spikes &spikes, int64_t) const override {
        std::vector<int64_t> first(elements, MAX_TICK);
        for (const Spike &spike : spikes) first[size_t(spike.neuron)] = std::min(first[size_t(spike.neuron)], spike.tick);
        Decoded values(elements);
        for (size_t i = 0; i < elements; i++) {
            if (first[i] != MAX_TICK) scale.store(scale.lowest() + first[i] / step_, values, i);
            else if (finite_) misread("a spike for each value");
            else values.set_real(i, INFINITY);
        }
        return values;
    }

private:
    const int64_t step_;
    const bool finite_;
};

}  // namespace

std::vector<CodingKind> number_codings() {
    return {
        {"one_hot", {"size", "low", "shape", "resolution"}, coding_from<OneHot>},
        {"binary", {"high", "low", "shape", "resolution"}, coding_from<Binary>},
        {"serial", {"high", "low", "shape", "resolution"}, coding_from<Serial>},
        {"samples", {"high", "low", "shape", "resolution", "ticks"}, coding_from<Samples>},
        {"count", {"high", "low", "shape", "resolution", "ticks"}, coding_from<Count>},
        {"latency", {"high", "low", "shape", "resolution", "step", "finite"}, coding_from<Latency>},
    };
}

}  // namespace spikeloom::core
