#include "running/machine.hpp"

#include <algorithm>

#include "memory.hpp"

namespace spikeloom::core {

template <class Events>
static auto first_from(Events &events, int64_t tick) {
    return std::partition_point(events.begin(), events.end(), [&](const auto &event) { return event.tick < tick; });
}

Machine::Machine(Circuit circuit, uint64_t seed, int threads)
    : engine_(circuit, seed, threads),
      outline_(std::move(circuit.outline)),
      seed_(seed),
      flags_(outline_.neurons, outline_.outputs.empty() ? RECORDED : 0) {
    for (const Terminal &output : outline_.outputs)
        for (const int32_t neuron : output.neurons.stored) flags_[size_t(neuron)] = RECORDED;
    on_progress(nullptr, nullptr);
}

void Machine::reset() {
    engine_.reset();
    forced_.clear();
    currents_.clear();
}

void Machine::record(const int64_t *neurons, size_t count) {
    for (size_t i = 0; i < count; i++) check_neuron(neurons[i], "record");
    std::fill(flags_.begin(), flags_.end(), 0);
    for (size_t i = 0; i < count; i++) flags_[size_t(neurons[i])] = RECORDED;
}

void Machine::on_progress(spikeloom_progress progress, void *context) {
    poll_ = [=](int64_t tick, double bytes_held) {
        // The buffers grow, and are then copied.
        require_memory(2 * bytes_held, {"Going on from tick ", tick, " with these spikes"},
                       "Record fewer neurons, or run fewer ticks at a time.");
        if (progress && progress(context, tick)) fail(SPIKELOOM_STOPPED, {"The run was stopped before tick ", tick, "."});
    };
}

Result Machine::simulate(int64_t ticks, Spikes forced, const Currents &currents) {
    const spikeloom_cost before = cost();
    if (ticks < 0 || ticks > MAX_TICK - engine_.tick())
        fail(SPIKELOOM_INPUT_ERROR, {"ticks must be from 0 to ", MAX_TICK - engine_.tick(), ", not ", ticks, "."});
    give(std::move(forced), currents);
    Result result;
    result.spikes = advance(engine_.tick() + ticks, flags_, std::nullopt, false);
    result.cost = cost(before);
    return result;
}

void Machine::give(Spikes forced, const Currents &currents) {
    for (const Spike &spike : forced) check_event(spike.tick, spike.neuron, "An input spike");
    for (const Current &current : currents) {
        check_event(current.tick, current.neuron, "A current");
        if (!std::isfinite(current.value))
            fail(SPIKELOOM_INPUT_ERROR, {"A current must be a finite number, not ", current.value, "."});
    }
    if (!forced.empty()) {
        forced.insert(forced.end(), forced_.begin(), forced_.end());
        sort_spikes(forced);
        forced_ = std::move(forced);
    }
    if (!currents.empty()) {
        currents_.insert(currents_.end(), currents.begin(), currents.end());
        std::stable_sort(currents_.begin(), currents_.end(), [](const Current &a, const Current &b) { return a.tick < b.tick; });
    }
}

Spikes Machine::advance(int64_t end, const std::vector<uint8_t> &flags, std::optional<int64_t> awaited, bool stop_when_quiet) {
    const auto later_forced = first_from(forced_, end);
    const auto later_currents = first_from(currents_, end);
    stop_when_quiet &= later_forced == forced_.end() && later_currents == currents_.end();
    Job job{end, {}, {}, {}, {}, {}, flags.data(), awaited, stop_when_quiet};
    for (auto spike = forced_.begin(); spike != later_forced; ++spike) {
        job.forced_ticks.push_back(spike->tick);
        job.forced_neurons.push_back(spike->neuron);
    }
    for (auto current = currents_.begin(); current != later_currents; ++current) {
        job.current_ticks.push_back(current->tick);
        job.current_neurons.push_back(current->neuron);
        job.current_values.push_back(current->value);
    }
    struct Afterwards {
        Machine &machine;
        ~Afterwards() { machine.drop_past_input(); }
    } afterwards{*this};
    try {
        return engine_.advance(job, poll_);
    } catch (const Engine::Diverged &diverged) {
        static const char *const faults[][3] = {
            {"potential", "overflowed", "Weaken its input, or give it a decay."},
            {"rate", "overflowed", "Weaken its input, or map its range with map_height."},
            {"intrinsic weight", "diverged", "Lower its intrinsic_rate."},
        };
        const auto &[what, how, remedy] = faults[diverged.fault - 1];
        fail(SPIKELOOM_DIVERGENCE_ERROR,
             {"The ", what, " of ", outline_.describe(diverged.neuron), " ", how, " on tick ", engine_.tick() - 1, ". ", remedy});
    }
}

bool Machine::quiet() const { return forced_.empty() && currents_.empty() && engine_.quiet(); }

spikeloom_cost Machine::cost(const spikeloom_cost &before) const {
    return {int64_t(outline_.neurons), int64_t(outline_.synapses), engine_.tick() - before.ticks,
            engine_.spikes() - before.spikes, engine_.synaptic_events() - before.synaptic_events};
}

void Machine::check_neuron(int64_t neuron, const char *what) const {
    if (neuron < 0 || size_t(neuron) >= outline_.neurons)
        fail(SPIKELOOM_INPUT_ERROR, {what, " names neuron ", neuron, ", but the circuit has ", outline_.neurons,
                                     " neurons, counted from 0."});
}

void Machine::check_event(int64_t tick, int64_t neuron, const char *what) const {
    check_neuron(neuron, what);
    if (tick > MAX_TICK) fail(SPIKELOOM_INPUT_ERROR, {what, " is for tick ", tick, ", but the last is ", MAX_TICK, "."});
    if (tick < engine_.tick())
        fail(SPIKELOOM_INPUT_ERROR, {what, " is for tick ", tick, ", which is past: the machine is at tick ", engine_.tick(),
                                     ". Ticks count on from run to run, so add the machine's tick, or reset it."});
}

void Machine::drop_past_input() {
    forced_.erase(forced_.begin(), first_from(forced_, engine_.tick()));
    currents_.erase(currents_.begin(), first_from(currents_, engine_.tick()));
}

}  // namespace spikeloom::core
