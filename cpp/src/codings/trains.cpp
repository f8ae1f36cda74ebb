// The codings of whole spike trains: random and paced rates, rasters and alarms.
#include <algorithm>
#include <cmath>

#include "codings/coding.hpp"
#include "memory.hpp"

namespace spikeloom::core {
namespace {

// A value is the share of ticks with a spike, stretched to run from `low` to `high`.
class Share : public Coding {
public:
    Decoded decode(const Spikes &spikes, int64_t) const override {
        std::vector<int64_t> counts(elements);
        for (const Spike &spike : spikes) counts[size_t(spike.neuron)]++;
        Decoded values(elements);
        for (size_t i = 0; i < elements; i++) values.set_real(i, low_ + double(counts[i]) / double(*ticks) * (high_ - low_));
        return values;
    }

protected:
    Share(const Json &settings, double low, double high, int64_t most_ticks) : low_(low), high_(high) {
        set_shape(settings["shape"]);
        ticks = settings["ticks"].whole("a rate's ticks", 1, most_ticks);
        if (!(low < high) || !std::isfinite(high - low)) damaged({"a rate cannot run from ", low, " to ", high});
    }

    std::vector<double> shares(const Given &values) const {
        std::vector<double> found;
        double total = 0;
        for (size_t i = 0; i < elements; i++) {
            const double value = values.real(i);
            if (!(value >= low_ && value <= high_)) refuse(values, i, text({"numbers from ", low_, " to ", high_}));
            found.push_back((value - low_) / (high_ - low_));
            total += found.back();
        }
        require_memory(64 * total * double(*ticks), {"A ", name, " code of ", *ticks, " ticks"}, "Use fewer ticks.");
        return found;
    }

private:
    const double low_, high_;
};

class Rate : public Share {
public:
    explicit Rate(const Json &settings) : Share(settings, 0, 1, MAX_TICK) {}

    Spikes encode(const Given &values, const Sampler &sampler) const override { return sampler.sample(shares(values), *ticks); }
};

class Paced : public Share {
public:
    explicit Paced(const Json &settings) : Share(settings, settings["low"].real(), settings["high"].real(), 1 << 30) {}

    Spikes encode(const Given &values, const Sampler &) const override {
        Spikes spikes;
        int64_t line = 0;
        for (const double share : shares(values)) {
            const auto count = int64_t(std::rint(share * double(*ticks)));
            for (int64_t k = 0; k < count; k++) spikes.push_back({((2 * k + 1) * *ticks - 1) / (2 * count), line});
            line++;
        }
        return spikes;
    }
};

class Raster : public Coding {
public:
    explicit Raster(const Json &settings) {
        set_shape(settings["shape"]);
        set_ticks_or_stream(settings["ticks"]);
    }

    Spikes encode(const Given &values, const Sampler &) const override {
        Spikes spikes;
        for (size_t i = 0; i < values.size(); i++) {
            if (values.real(i) == 1) spikes.push_back({int64_t(i / elements), int64_t(i % elements)});
            else if (values.real(i) != 0) refuse(values, i, "only 0 and 1");
        }
        return spikes;
    }

    Decoded decode(const Spikes &spikes, int64_t window) const override {
        Decoded values(size_t(window) * elements);
        for (const Spike &spike : spikes) values.set_real(size_t(spike.tick) * elements + size_t(spike.neuron), 1);
        return values;
    }
};

// Lines that must stay silent.
class Alarm : public Coding {
public:
    explicit Alarm(const Json &settings) : message_(printable(settings["message"].string(), 1000)) {
        set_shape(settings["shape"]);
        is_alarm = true;
    }

    Spikes encode(const Given &, const Sampler &) const override { return {}; }

    Decoded decode(const Spikes &spikes, int64_t) const override {
        if (spikes.empty()) return Decoded();
        fail(SPIKELOOM_CODING_ERROR, {message_, shape.empty() ? "" : text({" (First at index ", spikes[0].neuron, ".)"})});
    }

private:
    const std::string message_;
};

}  // namespace

std::vector<CodingKind> train_codings() {
    return {
        {"rate", {"ticks", "shape"}, coding_from<Rate>},
        {"paced", {"high", "low", "ticks", "shape"}, coding_from<Paced>},
        {"raster", {"ticks", "shape"}, coding_from<Raster>},
        {"alarm", {"message", "shape"}, coding_from<Alarm>},
    };
}

}  // namespace spikeloom::core
