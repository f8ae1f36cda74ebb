// The codings of values that each have their own few candidates, such as a node's predecessor.
#include <algorithm>

#include "codings/coding.hpp"

namespace spikeloom::core {
namespace {

class Candidates : public Coding {
protected:
    static constexpr int64_t NONE = -1;

    explicit Candidates(const Json &settings) {
        for (const Json &each : settings["candidates"].items()) candidates.push_back(each.whole("a candidate", 0, INT64_MAX));
        final_spikes = 0;
        for (const Json &count : settings["counts"].items()) {
            first.push_back(first.back() + count.whole("a count of candidates", 0, int64_t(candidates.size()) - first.back()));
            *final_spikes += count_of(first.size() - 2) > 0;
        }
        if (size_t(first.back()) != candidates.size()) damaged({"a choice's counts do not add up to its candidates"});
        elements = first.size() - 1;
        shape = {int64_t(elements)};
        ticks = settings["ticks"].whole("a choice's ticks", 1);
    }

    int64_t count_of(size_t i) const { return first[i + 1] - first[i]; }

    // The place of value i among its own candidates.
    int64_t rank(const Given &values, size_t i) const {
        const std::optional<Wide> value = values.whole(i);
        if (value == NONE) return NONE;
        for (int64_t k = 0; k < count_of(i); k++)
            if (value == candidates[size_t(first[i] + k)]) return k;
        refuse(values, i, "one of that value's candidates, or -1 for none");
    }

    Decoded chosen(const std::vector<int64_t> &ranks) const {
        Decoded values(elements);
        for (size_t i = 0; i < elements; i++)
            values.set_whole(i, ranks[i] == NONE ? NONE : candidates[size_t(first[i] + ranks[i])]);
        return values;
    }

    std::vector<int64_t> candidates, first{0};
};

// A line for each candidate.
class Choice : public Candidates {
public:
    explicit Choice(const Json &settings) : Candidates(settings) { lines = candidates.size(); }

    Spikes encode(const Given &values, const Sampler &) const override {
        Spikes spikes;
        for (size_t i = 0; i < elements; i++)
            if (const int64_t k = rank(values, i); k != NONE) spikes.push_back({0, first[i] + k});
        return spikes;
    }

    Decoded decode(const Spikes &spikes, int64_t) const override {
        std::vector<int64_t> ranks(elements, NONE);
        for (const Spike &spike : spikes) {
            const auto i = size_t(std::upper_bound(first.begin(), first.end(), spike.neuron) - first.begin() - 1);
            if (ranks[i] != NONE) misread("at most one spike for each value");
            ranks[i] = spike.neuron - first[i];
        }
        return chosen(ranks);
    }
};

// Two lines for each value, which fire k + 1 ticks apart for candidate k.
class Interval : public Candidates {
public:
    explicit Interval(const Json &settings) : Candidates(settings) {
        set_lines(2);
        *final_spikes *= 2;
        for (size_t i = 0; i < elements; i++)
            if (count_of(i) >= *ticks) damaged({"an interval has too few ticks for its candidates"});
    }

    Spikes encode(const Given &values, const Sampler &) const override {
        Spikes spikes;
        for (size_t i = 0; i < elements; i++)
            if (const int64_t k = rank(values, i); k != NONE) {
                spikes.push_back({0, int64_t(i)});
                spikes.push_back({k + 1, int64_t(elements + i)});
            }
        return spikes;
    }

    Decoded decode(const Spikes &spikes, int64_t) const override {
        std::vector<int64_t> fired(lines, NONE), ranks(elements, NONE);
        for (const Spike &spike : spikes) fired[size_t(spike.neuron)] = spike.tick;
        size_t paired = 0;
        for (size_t i = 0; i < elements; i++)
            if (const int64_t k = fired[elements + i] - fired[i] - 1; fired[i] != NONE && k >= 0 && k < count_of(i)) {
                ranks[i] = k;
                paired += 2;
            }
        if (paired != spikes.size()) misread("two spikes in time, or none, for each value");
        return chosen(ranks);
    }
};

}  // namespace

std::vector<CodingKind> choice_codings() {
    return {
        {"choice", {"counts", "candidates", "ticks"}, coding_from<Choice>},
        {"interval", {"counts", "candidates", "ticks"}, coding_from<Interval>},
    };
}

}  // namespace spikeloom::core
