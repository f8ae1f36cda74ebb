// The tick engine of sdk/_kernels/include, which only engine.cpp includes.
#pragma once

#include <functional>

#include "circuit.hpp"

namespace spikeloom::core {

using Current = spikeloom_current;
using Currents = std::vector<Current>;

// Is told the tick and the bytes that a run holds, now and then. What it throws stops the work.
using Poll = std::function<void(int64_t tick, double bytes_held)>;

enum Flag : uint8_t { RECORDED = 1, AWAITED = 2 };

struct Job {
    int64_t end;  // The first tick that is not run.
    // Sorted by tick, and all from the engine's tick up to `end`.
    std::vector<int64_t> forced_ticks, forced_neurons, current_ticks, current_neurons;
    std::vector<double> current_values;
    const uint8_t *flags;            // By neuron.
    std::optional<int64_t> awaited;  // Stop after so many spikes of awaited neurons.
    bool stop_when_quiet;
};

class Engine {
public:
    // The neuron, and the fault's number in engine/part.h.
    struct Diverged {
        size_t neuron;
        int fault;
    };

    Engine(const Circuit &circuit, uint64_t seed, int threads);
    ~Engine();

    void reset();
    Spikes advance(const Job &job, const Poll &poll);
    int64_t tick() const;
    // Whether nothing will ever fire again without input.
    bool quiet() const;
    void potentials(double *values) const;
    // These two only grow, and a reset leaves them.
    int64_t spikes() const;
    int64_t synaptic_events() const;

    // The spikes of sl.Rate.
    Spikes bernoulli(const std::vector<double> &chances, int64_t ticks, uint64_t seed, const Poll &poll) const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace spikeloom::core
