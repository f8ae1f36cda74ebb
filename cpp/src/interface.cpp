// The C interface. No exception leaves it.
#include <algorithm>
#include <atomic>
#include <cfenv>
#include <new>
#include <stdexcept>

#include "files/loom.hpp"
#include "running/program.hpp"

namespace spikeloom::core {
namespace {

thread_local std::string last_error;

// A host that flushes subnormal numbers, as -ffast-math does, or rounds otherwise, would change bits.
class DefaultArithmetic {
public:
    DefaultArithmetic() {
        std::fegetenv(&hosts_);
        std::fesetenv(FE_DFL_ENV);
    }
    ~DefaultArithmetic() { std::fesetenv(&hosts_); }

private:
    std::fenv_t hosts_;
};

template <class Work>
spikeloom_status guarded(Work work) {
    const DefaultArithmetic arithmetic;
    try {
        work();
        return SPIKELOOM_OK;
    } catch (Failure &failure) {
        last_error = std::move(failure.message);
        return failure.status;
    } catch (const std::bad_alloc &) {
    } catch (const std::length_error &) {
    }
    last_error = "Memory ran out. Reset the machine, and record fewer neurons or run fewer ticks at a time.";
    return SPIKELOOM_CAPACITY_ERROR;
}

void require_pointer(const void *pointer, const char *name, size_t count = 1) {
    if (count && !pointer) fail(SPIKELOOM_INPUT_ERROR, {"The argument ", name, " is NULL."});
}

// The caller's pointer, which stays NULL after a failure.
template <class T>
T *&cleared(T **place, const char *name) {
    require_pointer(place, name);
    return *place = nullptr;
}

template <class T>
std::vector<T> copied(const T *items, size_t count, const char *name) {
    require_pointer(items, name, count);
    return std::vector<T>(items, items + count);
}

}  // namespace

// The ports that callers see, which leave out the alarms.
class PortList {
public:
    explicit PortList(const std::vector<Terminal> &terminals) {
        shapes_.reserve(terminals.size());
        for (const Terminal &terminal : terminals) {
            const Coding &coding = *terminal.coding;
            if (coding.is_alarm) continue;
            std::vector<int64_t> &shape = shapes_.emplace_back(coding.shape);
            if (coding.row_each_tick) shape.insert(shape.begin(), coding.ticks.value_or(-1));
            const Wide size = Wide(coding.elements) * (coding.row_each_tick ? coding.ticks.value_or(1) : 1);
            ports_.push_back({terminal.name.c_str(), coding.name.c_str(), shape.data(), shape.size(),
                              size_t(std::min<Wide>(size, SIZE_MAX))});
        }
    }

    const spikeloom_port *at(size_t index) const { return index < ports_.size() ? &ports_[index] : nullptr; }

private:
    std::vector<std::vector<int64_t>> shapes_;
    std::vector<spikeloom_port> ports_;
};

}  // namespace spikeloom::core

using namespace spikeloom::core;

struct spikeloom_machine {
    Machine machine;
    const PortList inputs{machine.outline().inputs}, outputs{machine.outline().outputs};
    std::atomic<bool> busy{false};
};

struct spikeloom_result {
    const Result result;

    const Decoded &output(const char *name) const {
        require_pointer(name, "output");
        const auto found = std::find(result.names.begin(), result.names.end(), name);
        if (found == result.names.end()) unknown_name("output", name, result.names);
        return result.values[size_t(found - result.names.begin())];
    }
};

namespace {

// Keeps a second thread, or a progress function, from walking into a run.
class Turn {
public:
    explicit Turn(spikeloom_machine *handle) : handle_(handle) {
        require_pointer(handle, "machine");
        if (handle->busy.exchange(true))
            fail(SPIKELOOM_UNSUPPORTED_ERROR, {"This machine is running. Give each thread its own machine."});
    }
    ~Turn() { handle_->busy = false; }

    Machine &machine() const { return handle_->machine; }

private:
    spikeloom_machine *handle_;
};

spikeloom_machine *loaded(const Source &source, uint64_t seed, int threads) {
    if (threads < 1 || threads > 256) fail(SPIKELOOM_INPUT_ERROR, {"threads must be from 1 to 256, not ", threads, "."});
    return new spikeloom_machine{Machine(read_loom(source), seed, threads)};
}

}  // namespace

const char *spikeloom_error(void) { return last_error.c_str(); }

spikeloom_status spikeloom_load(const char *path, uint64_t seed, int threads, spikeloom_machine **machine) {
    return guarded([&] {
        auto &made = cleared(machine, "machine");
        require_pointer(path, "path");
        made = loaded(Source(path), seed, threads);
    });
}

spikeloom_status spikeloom_load_bytes(const void *bytes, size_t size, uint64_t seed, int threads, spikeloom_machine **machine) {
    return guarded([&] {
        auto &made = cleared(machine, "machine");
        require_pointer(bytes, "bytes", size);
        made = loaded(Source(bytes, size), seed, threads);
    });
}

void spikeloom_free_machine(spikeloom_machine *machine) { delete machine; }

const spikeloom_port *spikeloom_input(const spikeloom_machine *machine, size_t index) {
    return machine ? machine->inputs.at(index) : nullptr;
}

const spikeloom_port *spikeloom_output(const spikeloom_machine *machine, size_t index) {
    return machine ? machine->outputs.at(index) : nullptr;
}

size_t spikeloom_neuron_count(const spikeloom_machine *machine) { return machine ? machine->machine.outline().neurons : 0; }

int64_t spikeloom_tick(const spikeloom_machine *machine) { return machine ? machine->machine.engine().tick() : 0; }

spikeloom_status spikeloom_run(spikeloom_machine *machine, const spikeloom_value *inputs, size_t input_count, int64_t ticks,
                               spikeloom_result **result) {
    return guarded([&] {
        auto &made = cleared(result, "result");
        const std::vector<spikeloom_value> values = copied(inputs, input_count, "inputs");
        for (const spikeloom_value &value : values) {
            require_pointer(value.name, "inputs has a name that");
            require_pointer(value.data, "inputs has data that", value.size);
            check_type(value.type);
        }
        const auto stream_ticks = ticks == SPIKELOOM_UNTIL_DONE ? std::nullopt : std::optional(ticks);
        made = new spikeloom_result{run_program(Turn(machine).machine(), values, stream_ticks)};
    });
}

spikeloom_status spikeloom_call(const char *path, const spikeloom_value *inputs, size_t input_count, spikeloom_result **result) {
    spikeloom_machine *machine = nullptr;
    if (result) *result = nullptr;
    spikeloom_status status = spikeloom_load(path, 0, 1, &machine);
    if (status == SPIKELOOM_OK) status = spikeloom_run(machine, inputs, input_count, SPIKELOOM_UNTIL_DONE, result);
    spikeloom_free_machine(machine);
    return status;
}

spikeloom_status spikeloom_simulate(spikeloom_machine *machine, int64_t ticks, const spikeloom_spike *forced, size_t forced_count,
                                    const spikeloom_current *currents, size_t current_count, spikeloom_result **result) {
    return guarded([&] {
        auto &made = cleared(result, "result");
        made = new spikeloom_result{Turn(machine).machine().simulate(ticks, copied(forced, forced_count, "forced"),
                                                                     copied(currents, current_count, "currents"))};
    });
}

spikeloom_status spikeloom_reset(spikeloom_machine *machine) {
    return guarded([&] { Turn(machine).machine().reset(); });
}

spikeloom_status spikeloom_potentials(spikeloom_machine *machine, double *potentials, size_t size) {
    return guarded([&] {
        const Turn turn(machine);
        require_pointer(potentials, "potentials", size);
        if (const size_t neurons = turn.machine().outline().neurons; size != neurons)
            fail(SPIKELOOM_INPUT_ERROR, {"There are ", neurons, " potentials, not ", size, "."});
        turn.machine().engine().potentials(potentials);
    });
}

spikeloom_status spikeloom_record(spikeloom_machine *machine, const int64_t *neurons, size_t count) {
    return guarded([&] {
        require_pointer(neurons, "neurons", count);
        Turn(machine).machine().record(neurons, count);
    });
}

spikeloom_status spikeloom_on_progress(spikeloom_machine *machine, spikeloom_progress progress, void *context) {
    return guarded([&] { Turn(machine).machine().on_progress(progress, context); });
}

spikeloom_status spikeloom_result_size(const spikeloom_result *result, const char *output, size_t *size) {
    return guarded([&] {
        require_pointer(result, "result");
        require_pointer(size, "size");
        *size = result->output(output).size();
    });
}

spikeloom_status spikeloom_result_values(const spikeloom_result *result, const char *output, spikeloom_type type, void *values,
                                         size_t size) {
    return guarded([&] {
        require_pointer(result, "result");
        require_pointer(values, "values", size);
        check_type(type);
        const Decoded &decoded = result->output(output);
        if (size != decoded.size())
            fail(SPIKELOOM_INPUT_ERROR, {"The output ", quote(output), " has ", decoded.size(), " values, not ", size, "."});
        decoded.copy_to(type, values, output);
    });
}

const spikeloom_spike *spikeloom_result_spikes(const spikeloom_result *result, size_t *count) {
    if (count) *count = result ? result->result.spikes.size() : 0;
    return result ? result->result.spikes.data() : nullptr;
}

spikeloom_cost spikeloom_result_cost(const spikeloom_result *result) { return result ? result->result.cost : spikeloom_cost{}; }

void spikeloom_free_result(spikeloom_result *result) { delete result; }
