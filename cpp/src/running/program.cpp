#include "running/program.hpp"

#include <algorithm>

#include "memory.hpp"

namespace spikeloom::core {
namespace {

constexpr uint64_t SEED_STRIDE = 0x9E3779B97F4A7C15;  // Gives each input's random coding a seed of its own.
constexpr size_t STEPS_BETWEEN_POLLS = 4096;

class SeededSampler final : public Sampler {
public:
    SeededSampler(const Machine &machine, size_t input) : machine_(machine), seed_(machine.seed() + input * SEED_STRIDE) {}

    Spikes sample(const std::vector<double> &chances, int64_t ticks) const override {
        return machine_.engine().bernoulli(chances, ticks, seed_, machine_.poll());
    }

private:
    const Machine &machine_;
    const uint64_t seed_;
};

void check_size(const Coding &coding, size_t size) {
    if (!coding.ticks) {
        if (coding.elements ? size % coding.elements : size)
            fail(SPIKELOOM_CODING_ERROR, {"It takes ", coding.elements, " values for each tick, but got ", size, " in all."});
    } else if (const Wide wanted = Wide(coding.elements) * (coding.row_each_tick ? *coding.ticks : 1); size != wanted) {
        fail(SPIKELOOM_CODING_ERROR, {"It takes ", wanted, wanted == 1 ? " value" : " values", ", not ", size, "."});
    }
}

Spikes encoded(const Machine &machine, const std::vector<spikeloom_value> &inputs) {
    const std::vector<Terminal> &terminals = machine.outline().inputs;
    std::vector<std::string> names;
    std::map<std::string_view, const spikeloom_value *> given;
    for (const Terminal &terminal : terminals) {
        names.push_back(terminal.name);
        given[terminal.name] = nullptr;
    }
    for (const spikeloom_value &input : inputs) {
        const auto found = given.find(input.name);
        if (found == given.end()) unknown_name("input", input.name, names);
        if (std::exchange(found->second, &input))
            fail(SPIKELOOM_INPUT_ERROR, {"The input ", quote(input.name), " is given twice. Give it once."});
    }
    Spikes forced;
    for (size_t index = 0; index < terminals.size(); index++) {
        const Terminal &terminal = terminals[index];
        const spikeloom_value *input = given[terminal.name];
        if (!input) fail(SPIKELOOM_INPUT_ERROR, {"The input ", quote(terminal.name), " is unbound. Give it a value."});
        try {
            check_size(*terminal.coding, input->size);
            for (const Spike &spike : terminal.coding->encode(Given(*input), SeededSampler(machine, index)))
                forced.push_back({spike.tick + terminal.start, terminal.neurons[size_t(spike.neuron)]});
        } catch (const Failure &failure) {
            if (failure.status == SPIKELOOM_STOPPED) throw;
            fail(failure.status, {"The input ", quote(terminal.name), ": ", failure.message});
        }
    }
    return forced;
}

// Gathers one output's spikes, and knows whether its value can still change.
class Listener {
public:
    Listener(const Terminal &output, int64_t window) : terminal(output), end(output.start + window), heard_(output.coding->lines) {
        for (size_t line = 0; line < heard_.size(); line++) lines_by_neuron_.push_back({terminal.neurons[line], int64_t(line)});
        const auto by_neuron = [](const Line &a, const Line &b) { return a.neuron < b.neuron; };
        if (!std::is_sorted(lines_by_neuron_.begin(), lines_by_neuron_.end(), by_neuron))
            std::sort(lines_by_neuron_.begin(), lines_by_neuron_.end(), by_neuron);
    }

    // How many more lines must fire for the value to be final, if any number is enough.
    std::optional<size_t> missing() const {
        const std::optional<size_t> &enough = terminal.coding->final_spikes;
        return enough ? std::optional(*enough - std::min(*enough, heard_count_)) : std::nullopt;
    }

    bool is_open(int64_t tick) const { return tick < end && missing() != size_t{0}; }

    void add_silent_neurons(std::vector<int64_t> &neurons) const {
        for (size_t line = 0; line < heard_.size(); line++)
            if (!heard_[line]) neurons.push_back(terminal.neurons[line]);
    }

    void hear(const Spikes &spikes) {
        for (const Spike &spike : spikes) {
            if (spike.tick < terminal.start || spike.tick >= end) continue;
            auto on = std::partition_point(lines_by_neuron_.begin(), lines_by_neuron_.end(),
                                           [&](const auto &pair) { return pair.neuron < spike.neuron; });
            for (; on != lines_by_neuron_.end() && on->neuron == spike.neuron; ++on) {
                if (received_.size() == received_.capacity())
                    require_memory(48 * double(received_.size()), {"The output ", quote(terminal.name)});
                received_.push_back({spike.tick - terminal.start, on->line});
                heard_count_ += !std::exchange(heard_[size_t(on->line)], 1);
            }
        }
    }

    Decoded decode() {
        sort_spikes(received_);
        try {
            return terminal.coding->decode(received_, end - terminal.start);
        } catch (const Failure &failure) {
            const std::string brick = printable(terminal.name.substr(0, terminal.name.rfind('/')), 200);
            fail(failure.status, {terminal.coding->is_alarm ? brick : "The output " + quote(terminal.name), ": ", failure.message});
        }
    }

    const Terminal &terminal;
    const int64_t end;

private:
    struct Line {
        int64_t neuron, line;
    };

    std::vector<Line> lines_by_neuron_;  // One neuron may be on several lines.
    std::vector<uint8_t> heard_;
    size_t heard_count_ = 0;
    Spikes received_;
};

std::vector<Listener> listeners_for(const Outline &outline, std::optional<int64_t> stream_ticks) {
    if (outline.outputs.empty())
        fail(SPIKELOOM_INPUT_ERROR, {"This circuit has no outputs. Use simulate for a bare circuit, or save a linked program."});
    std::vector<Listener> listeners;
    bool any_stream = false;
    double values = 0;
    for (const Terminal &output : outline.outputs) {
        const Coding &coding = *output.coding;
        if (!coding.ticks) {
            any_stream = true;
            if (!stream_ticks)
                fail(SPIKELOOM_INPUT_ERROR, {"The output ", quote(output.name), " is a stream. Say how long with ticks."});
            if (*stream_ticks < 0 || *stream_ticks > MAX_TICK - output.start)
                fail(SPIKELOOM_INPUT_ERROR, {"ticks must be from 0 to ", MAX_TICK - output.start, ", not ", *stream_ticks, "."});
        }
        const int64_t window = coding.ticks ? *coding.ticks : *stream_ticks;
        values += double(coding.elements) * (coding.row_each_tick ? double(window) : 1);
        require_memory(24 * values, {"The output ", quote(output.name), " of ", window, " ticks"}, "Use fewer ticks.");
        listeners.emplace_back(output, window);
    }
    if (stream_ticks && !any_stream)
        fail(SPIKELOOM_INPUT_ERROR, {"This program ends by itself, since no output streams. Give it no ticks."});
    return listeners;
}

// Finds the neurons, and returns the number of their spikes, that could make all outputs final.
std::optional<int64_t> awaited_spikes(const std::vector<Listener *> &open, std::vector<int64_t> &neurons) {
    size_t missing = 0, most_lines = 1;
    if (std::any_of(open.begin(), open.end(), [](const Listener *each) { return !each->missing(); })) return std::nullopt;
    for (const Listener *listener : open) {
        missing += *listener->missing();
        listener->add_silent_neurons(neurons);
    }
    // A neuron on several lines fires once for all of them.
    if (!std::is_sorted(neurons.begin(), neurons.end())) std::sort(neurons.begin(), neurons.end());
    for (size_t i = 0; i < neurons.size(); i++)
        if (i >= most_lines && neurons[i] == neurons[i - most_lines]) most_lines++;
    return int64_t((missing + most_lines - 1) / most_lines);
}

// Runs until each output's window is over or its value final, or nothing can fire again.
Spikes settle(Machine &machine, std::vector<Listener> &listeners) {
    std::vector<uint8_t> flags = machine.flags();
    for (const Listener &listener : listeners)
        for (const int32_t neuron : listener.terminal.neurons.stored) flags[size_t(neuron)] = RECORDED;
    Spikes recorded;
    size_t steps = 0;
    do {
        std::vector<Listener *> open;
        int64_t end = MAX_TICK;
        for (Listener &listener : listeners)
            if (listener.is_open(machine.engine().tick())) {
                open.push_back(&listener);
                end = std::min(end, listener.end);
            }
        if (open.empty()) break;
        std::vector<int64_t> neurons;
        const std::optional<int64_t> awaited = awaited_spikes(open, neurons);
        for (const int64_t neuron : neurons) flags[size_t(neuron)] = RECORDED | AWAITED;
        const Spikes step = machine.advance(end, flags, awaited, true);
        for (const int64_t neuron : neurons) flags[size_t(neuron)] = RECORDED;
        for (Listener *listener : open) listener->hear(step);
        recorded.insert(recorded.end(), step.begin(), step.end());
        // Steps can be too short for the engine ever to poll.
        if (++steps % STEPS_BETWEEN_POLLS == 0) machine.poll()(machine.engine().tick(), 16 * double(recorded.size()));
    } while (!machine.quiet());
    return recorded;
}

}  // namespace

Result run_program(Machine &machine, const std::vector<spikeloom_value> &inputs, std::optional<int64_t> stream_ticks) {
    std::vector<Listener> listeners = listeners_for(machine.outline(), stream_ticks);
    Spikes forced = encoded(machine, inputs);
    machine.reset();
    const spikeloom_cost before = machine.cost();
    machine.give(std::move(forced), {});
    Result result;
    result.spikes = settle(machine, listeners);
    result.cost = machine.cost(before);
    for (Listener &listener : listeners) {  // Alarms come first, and void the rest.
        Decoded values = listener.decode();
        if (listener.terminal.coding->is_alarm) continue;
        result.names.push_back(listener.terminal.name);
        result.values.push_back(std::move(values));
    }
    return result;
}

}  // namespace spikeloom::core
