// spikeloom's C++17 interface, which wraps spikeloom.h:
//
//     std::vector<double> distances = spikeloom::run("paths.loom", {{"source", 3}})["distances"];
#ifndef SPIKELOOM_HPP
#define SPIKELOOM_HPP

#include <cstdint>
#include <exception>
#include <functional>
#include <initializer_list>
#include <iterator>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "spikeloom.h"

namespace spikeloom {

using Cost = spikeloom_cost;
using Current = spikeloom_current;
using Spike = spikeloom_spike;

/// A mistake that the caller can mend. `what()` names the cause and the remedy.
class Error : public std::runtime_error {
public:
    Error(spikeloom_status status, const std::string &message) : std::runtime_error(message), status_(status) {}
    spikeloom_status status() const noexcept { return status_; }

private:
    spikeloom_status status_;
};

namespace detail {

inline void check(spikeloom_status status) {
    if (status != SPIKELOOM_OK) throw Error(status, spikeloom_error());
}

template <class T>
constexpr bool is_number = (std::is_integral_v<T> && sizeof(T) <= 8) || std::is_same_v<T, float> || std::is_same_v<T, double>;

/// The type in which the C interface passes a T.
template <class T>
using Passed = std::conditional_t<std::is_floating_point_v<T>, T,
                                  std::conditional_t<std::is_signed_v<T>, std::int64_t, std::uint64_t>>;

template <class T>
constexpr spikeloom_type type_of = std::is_same_v<T, double>  ? SPIKELOOM_DOUBLE
                                   : std::is_same_v<T, float> ? SPIKELOOM_FLOAT
                                   : std::is_signed_v<T>      ? SPIKELOOM_INT64
                                                              : SPIKELOOM_UINT64;

template <class Range>
using Element = typename std::iterator_traits<decltype(std::begin(std::declval<const Range &>()))>::value_type;

}  // namespace detail

/// A copy of a number, or of a flat array of numbers in row-major order.
class Value {
public:
    template <class T, std::enable_if_t<detail::is_number<T>, int> = 0>
    Value(T number) : numbers_(std::vector<detail::Passed<T>>(1, number)) {}

    template <class T, std::enable_if_t<detail::is_number<T>, int> = 0>
    Value(std::initializer_list<T> numbers) : numbers_(std::vector<detail::Passed<T>>(numbers.begin(), numbers.end())) {}

    Value(std::initializer_list<double> numbers) : numbers_(std::vector<double>(numbers)) {}

    /// From any container of numbers, but not from text.
    template <class Range, class T = detail::Element<Range>,
              std::enable_if_t<detail::is_number<T> && !std::is_same_v<T, char>, int> = 0>
    Value(const Range &numbers) : numbers_(std::vector<detail::Passed<T>>(std::begin(numbers), std::end(numbers))) {}

private:
    friend class Machine;

    spikeloom_value named(const std::string &name) const {
        const auto view = [&](const auto &numbers) {
            using T = detail::Element<decltype(numbers)>;
            return spikeloom_value{name.c_str(), detail::type_of<T>, numbers.data(), numbers.size()};
        };
        return std::visit(view, numbers_);
    }

    std::variant<std::vector<double>, std::vector<float>, std::vector<std::int64_t>, std::vector<std::uint64_t>> numbers_;
};

using Inputs = std::map<std::string, Value>;

struct Port {
    std::string name, coding;
    std::vector<std::int64_t> shape;  ///< The first side is -1 for a stream, whose rows are ticks.
    std::size_t size;                 ///< The number of values; for a stream, in one row.
};

/// A run's outputs by name, its recorded spikes and its cost. It outlives its machine.
class Result {
public:
    /// An output, flat and in row-major order.
    std::vector<double> operator[](const std::string &output) const { return get<double>(output); }

    /// The same in another type. A value that T cannot hold exactly is an error.
    template <class T>
    std::vector<T> get(const std::string &output) const {
        static_assert(detail::is_number<T>, "An output is read as an integer type, float or double.");
        std::size_t size = 0;
        detail::check(spikeloom_result_size(result_.get(), output.c_str(), &size));
        std::vector<detail::Passed<T>> passed(size);
        detail::check(spikeloom_result_values(result_.get(), output.c_str(), detail::type_of<T>, passed.data(), size));
        if constexpr (std::is_same_v<T, detail::Passed<T>>) {
            return passed;
        } else {
            for (const auto value : passed)
                if (static_cast<detail::Passed<T>>(static_cast<T>(value)) != value)
                    throw Error(SPIKELOOM_INPUT_ERROR, "The output '" + output + "' has the value " +
                                                           std::to_string(value) + ". Read it as a wider type.");
            return std::vector<T>(passed.begin(), passed.end());
        }
    }

    /// An output of one value.
    template <class T = double>
    T scalar(const std::string &output) const {
        const std::vector<T> values = get<T>(output);
        if (values.size() != 1)
            throw Error(SPIKELOOM_INPUT_ERROR, "The output '" + output + "' has " + std::to_string(values.size()) +
                                                   " values. Read them with get.");
        return values[0];
    }

    /// Sorted by tick and then by neuron.
    std::vector<Spike> spikes() const {
        std::size_t count = 0;
        const Spike *first = spikeloom_result_spikes(result_.get(), &count);
        return std::vector<Spike>(first, first + count);
    }

    Cost cost() const { return spikeloom_result_cost(result_.get()); }

private:
    friend class Machine;
    explicit Result(spikeloom_result *result) : result_(result, spikeloom_free_result) {}
    std::shared_ptr<const spikeloom_result> result_;
};

struct Options {
    std::uint64_t seed = 0;
    int threads = 1;  ///< From 1 to 256. It changes no bit of any result.
};

/// A loaded circuit, to run many times. One thread at a time may use it.
class Machine {
public:
    explicit Machine(const std::string &path, Options options = {}) {
        spikeloom_machine *machine = nullptr;
        detail::check(spikeloom_load(path.c_str(), options.seed, options.threads, &machine));
        machine_.reset(machine);
    }

    /// From a file's bytes, which are not needed afterwards.
    static Machine from_bytes(const void *bytes, std::size_t size, Options options = {}) {
        spikeloom_machine *loaded = nullptr;
        detail::check(spikeloom_load_bytes(bytes, size, options.seed, options.threads, &loaded));
        Machine machine;
        machine.machine_.reset(loaded);
        return machine;
    }

    std::vector<Port> inputs() const { return ports(spikeloom_input); }
    std::vector<Port> outputs() const { return ports(spikeloom_output); }
    std::size_t neuron_count() const { return spikeloom_neuron_count(machine_.get()); }

    /// Runs from tick 0 until no output can change. Only a streaming output takes `ticks`.
    Result run(const Inputs &inputs = {}, std::optional<std::int64_t> ticks = {}) {
        std::vector<spikeloom_value> values;
        for (const auto &[name, value] : inputs) values.push_back(value.named(name));
        spikeloom_result *result = nullptr;
        finish(spikeloom_run(machine_.get(), values.data(), values.size(), ticks.value_or(SPIKELOOM_UNTIL_DONE), &result));
        return Result(result);
    }

    /// Runs `ticks` more ticks. Ticks count from the reset, and input for a later run waits for it.
    Result simulate(std::int64_t ticks, const std::vector<Spike> &forced = {}, const std::vector<Current> &currents = {}) {
        spikeloom_result *result = nullptr;
        finish(spikeloom_simulate(machine_.get(), ticks, forced.data(), forced.size(), currents.data(),
                                  currents.size(), &result));
        return Result(result);
    }

    void reset() { detail::check(spikeloom_reset(machine_.get())); }

    /// The next tick to run.
    std::int64_t tick() const { return spikeloom_tick(machine_.get()); }

    std::vector<double> potentials() const {
        std::vector<double> values(neuron_count());
        detail::check(spikeloom_potentials(machine_.get(), values.data(), values.size()));
        return values;
    }

    /// Chooses whose spikes later results hold: at first the outputs', or all of a bare circuit.
    void record(const std::vector<std::int64_t> &neurons) {
        detail::check(spikeloom_record(machine_.get(), neurons.data(), neurons.size()));
    }

    /// `progress` is told the tick now and then. What it throws stops the run, and reaches its caller.
    void on_progress(std::function<void(std::int64_t)> progress) {
        auto watcher = std::make_unique<Watcher>(Watcher{std::move(progress), nullptr});
        detail::check(spikeloom_on_progress(machine_.get(), watcher->progress ? report : nullptr, watcher.get()));
        watcher_ = std::move(watcher);
    }

private:
    struct Free {
        void operator()(spikeloom_machine *machine) const { spikeloom_free_machine(machine); }
    };
    struct Watcher {
        std::function<void(std::int64_t)> progress;
        std::exception_ptr thrown;
    };

    Machine() = default;

    static int report(void *context, std::int64_t tick) {
        auto *watcher = static_cast<Watcher *>(context);
        try {
            watcher->progress(tick);
            return 0;
        } catch (...) {
            watcher->thrown = std::current_exception();
            return 1;
        }
    }

    void finish(spikeloom_status status) {
        if (status == SPIKELOOM_STOPPED) std::rethrow_exception(std::exchange(watcher_->thrown, nullptr));
        detail::check(status);
    }

    std::vector<Port> ports(decltype(spikeloom_input) *port_at) const {
        std::vector<Port> found;
        while (const spikeloom_port *port = port_at(machine_.get(), found.size()))
            found.push_back({port->name, port->coding, {port->shape, port->shape + port->rank}, port->size});
        return found;
    }

    std::unique_ptr<spikeloom_machine, Free> machine_;
    std::unique_ptr<Watcher> watcher_;
};

/// Loads a saved program and runs it once. Only a streaming output takes `ticks`.
inline Result run(const std::string &path, const Inputs &inputs = {}, Options options = {},
                  std::optional<std::int64_t> ticks = {}) {
    return Machine(path, options).run(inputs, ticks);
}

}  // namespace spikeloom

#endif
