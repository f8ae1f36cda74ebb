// A loaded circuit that takes and returns spikes. It checks input, and holds it for later ticks.
#pragma once

#include "running/engine.hpp"

namespace spikeloom::core {

struct Result {
    std::vector<std::string> names;
    std::vector<Decoded> values;
    Spikes spikes;
    spikeloom_cost cost{};
};

class Machine {
public:
    Machine(Circuit circuit, uint64_t seed, int threads);

    const Outline &outline() const { return outline_; }
    const Engine &engine() const { return engine_; }
    uint64_t seed() const { return seed_; }
    const Poll &poll() const { return poll_; }
    // Which neurons are RECORDED.
    const std::vector<uint8_t> &flags() const { return flags_; }

    void reset();
    void record(const int64_t *neurons, size_t count);
    void on_progress(spikeloom_progress progress, void *context);
    Result simulate(int64_t ticks, Spikes forced, const Currents &currents);

    // The steps of a run, which programs take too.
    void give(Spikes forced, const Currents &currents);
    Spikes advance(int64_t end, const std::vector<uint8_t> &flags, std::optional<int64_t> awaited, bool stop_when_quiet);
    bool quiet() const;
    // `before` is what this gave as the run began.
    spikeloom_cost cost(const spikeloom_cost &before = {}) const;

private:
    void check_neuron(int64_t neuron, const char *what) const;
    void check_event(int64_t tick, int64_t neuron, const char *what) const;
    void drop_past_input();

    Engine engine_;
    Outline outline_;
    uint64_t seed_;
    std::vector<uint8_t> flags_;
    Spikes forced_;
    Currents currents_;
    Poll poll_;
};

}  // namespace spikeloom::core
