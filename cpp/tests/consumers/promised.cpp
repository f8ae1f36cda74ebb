// All that the two headers promise. A change that would break a program built on them fails here.
// Add to it as they grow, and never change a line.
#include <cstddef>

#include <spikeloom.hpp>

using std::int64_t, std::size_t, std::uint64_t;
using Status = spikeloom_status;

// Its address is stored, so the library must export it too.
#define FUNCTION(name, ...) std::add_pointer_t<__VA_ARGS__> volatile promised_##name = name
#define FIELD(owner, name, offset, ...) \
    static_assert(offsetof(owner, name) == offset && std::is_same_v<decltype(owner::name), __VA_ARGS__>)
#define GIVES(type, ...) static_assert(std::is_same_v<decltype(__VA_ARGS__), type>)

static_assert(sizeof(spikeloom_status) == 4 && SPIKELOOM_OK == 0 && SPIKELOOM_INPUT_ERROR == 1);
static_assert(SPIKELOOM_CODING_ERROR == 2 && SPIKELOOM_FILE_ERROR == 3 && SPIKELOOM_UNSUPPORTED_ERROR == 4);
static_assert(SPIKELOOM_CAPACITY_ERROR == 5 && SPIKELOOM_DIVERGENCE_ERROR == 6 && SPIKELOOM_STOPPED == 7);
static_assert(SPIKELOOM_DOUBLE == 0 && SPIKELOOM_FLOAT == 1 && SPIKELOOM_INT64 == 2 && SPIKELOOM_UINT64 == 3);
static_assert(sizeof(spikeloom_type) == 4 && SPIKELOOM_UNTIL_DONE == -1);
static_assert(std::is_same_v<spikeloom_progress, int (*)(void *, int64_t)>);

// Only spikeloom_port may gain fields, since callers neither make one nor step through an array of them.
static_assert(sizeof(spikeloom_value) == 32 && sizeof(spikeloom_spike) == 16);
static_assert(sizeof(spikeloom_current) == 24 && sizeof(spikeloom_cost) == 40);
FIELD(spikeloom_port, name, 0, const char *);
FIELD(spikeloom_port, coding, 8, const char *);
FIELD(spikeloom_port, shape, 16, const int64_t *);
FIELD(spikeloom_port, rank, 24, size_t);
FIELD(spikeloom_port, size, 32, size_t);
FIELD(spikeloom_value, name, 0, const char *);
FIELD(spikeloom_value, type, 8, spikeloom_type);
FIELD(spikeloom_value, data, 16, const void *);
FIELD(spikeloom_value, size, 24, size_t);
FIELD(spikeloom_spike, tick, 0, int64_t);
FIELD(spikeloom_spike, neuron, 8, int64_t);
FIELD(spikeloom_current, tick, 0, int64_t);
FIELD(spikeloom_current, neuron, 8, int64_t);
FIELD(spikeloom_current, value, 16, double);
FIELD(spikeloom_cost, neurons, 0, int64_t);
FIELD(spikeloom_cost, synapses, 8, int64_t);
FIELD(spikeloom_cost, ticks, 16, int64_t);
FIELD(spikeloom_cost, spikes, 24, int64_t);
FIELD(spikeloom_cost, synaptic_events, 32, int64_t);

FUNCTION(spikeloom_error, const char *());
FUNCTION(spikeloom_load, Status(const char *, uint64_t, int, spikeloom_machine **));
FUNCTION(spikeloom_load_bytes, Status(const void *, size_t, uint64_t, int, spikeloom_machine **));
FUNCTION(spikeloom_free_machine, void(spikeloom_machine *));
FUNCTION(spikeloom_input, const spikeloom_port *(const spikeloom_machine *, size_t));
FUNCTION(spikeloom_output, const spikeloom_port *(const spikeloom_machine *, size_t));
FUNCTION(spikeloom_neuron_count, size_t(const spikeloom_machine *));
FUNCTION(spikeloom_run, Status(spikeloom_machine *, const spikeloom_value *, size_t, int64_t, spikeloom_result **));
FUNCTION(spikeloom_call, Status(const char *, const spikeloom_value *, size_t, spikeloom_result **));
FUNCTION(spikeloom_simulate, Status(spikeloom_machine *, int64_t, const spikeloom_spike *, size_t,
                                    const spikeloom_current *, size_t, spikeloom_result **));
FUNCTION(spikeloom_reset, Status(spikeloom_machine *));
FUNCTION(spikeloom_tick, int64_t(const spikeloom_machine *));
FUNCTION(spikeloom_potentials, Status(spikeloom_machine *, double *, size_t));
FUNCTION(spikeloom_record, Status(spikeloom_machine *, const int64_t *, size_t));
FUNCTION(spikeloom_on_progress, Status(spikeloom_machine *, spikeloom_progress, void *));
FUNCTION(spikeloom_result_size, Status(const spikeloom_result *, const char *, size_t *));
FUNCTION(spikeloom_result_values, Status(const spikeloom_result *, const char *, spikeloom_type, void *, size_t));
FUNCTION(spikeloom_result_spikes, const spikeloom_spike *(const spikeloom_result *, size_t *));
FUNCTION(spikeloom_result_cost, spikeloom_cost(const spikeloom_result *));
FUNCTION(spikeloom_free_result, void(spikeloom_result *));

// The C++ header is compiled into its users, so what must last is each way to call it.
using namespace spikeloom;
using std::string, std::vector;

extern Machine &machine;
extern const Machine &fixed;
extern const Result &result;
extern const Error &error;
extern const string &text;

static_assert(std::is_same_v<Cost, spikeloom_cost> && std::is_same_v<Spike, spikeloom_spike>);
static_assert(std::is_same_v<Current, spikeloom_current> && std::is_same_v<Inputs, std::map<string, Value>>);
static_assert(std::is_base_of_v<std::runtime_error, Error> && std::is_constructible_v<Error, Status, string>);
static_assert(std::is_copy_assignable_v<Result> && std::is_move_assignable_v<Machine>);
static_assert(std::is_convertible_v<int, Value> && std::is_convertible_v<vector<float>, Value>);
static_assert(Options{}.seed == 0 && Options{}.threads == 1 && Options{7, 2}.seed == 7 && Options{7, 2}.threads == 2);

GIVES(Status, error.status());
GIVES(string, Port::name);
GIVES(string, Port::coding);
GIVES(vector<int64_t>, Port::shape);
GIVES(size_t, Port::size);
GIVES(vector<double>, result[text]);
GIVES(vector<int>, result.get<int>(text));
GIVES(double, result.scalar(text));
GIVES(int, result.scalar<int>(text));
GIVES(vector<Spike>, result.spikes());
GIVES(Cost, result.cost());
GIVES(Machine, Machine(text));
GIVES(Machine, Machine(text, Options{}));
GIVES(Machine, Machine::from_bytes(text.data(), text.size()));
GIVES(Machine, Machine::from_bytes(text.data(), text.size(), Options{}));
GIVES(vector<Port>, fixed.inputs());
GIVES(vector<Port>, fixed.outputs());
GIVES(size_t, fixed.neuron_count());
GIVES(int64_t, fixed.tick());
GIVES(vector<double>, fixed.potentials());
GIVES(Result, machine.run());
GIVES(Result, machine.run({{"x", 1}, {"y", {0.5, 2}}}, 5));
GIVES(Result, machine.simulate(5));
GIVES(Result, machine.simulate(5, vector<Spike>(), vector<Current>()));
GIVES(void, machine.reset());
GIVES(void, machine.record(vector<int64_t>()));
GIVES(void, machine.on_progress(std::function<void(int64_t)>()));
GIVES(Result, run(text));
GIVES(Result, run(text, Inputs(), Options{}, 5));
