#include "running/engine.hpp"

#include <unistd.h>

#include <algorithm>
#include <exception>
#include <new>

#ifndef __clang__  // GCC 12 finds fault with its own AVX-512 headers.
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <engine/building.h>
#include <engine/run.h>
#include <sampling_bernoulli.h>

namespace spikeloom::core {
namespace {

static_assert(int{RECORDED} == SL_RECORDED && int{AWAITED} == SL_AWAITED);

struct Free {
    void operator()(void *memory) const { free(memory); }
};

void allocated(int status) {
    if (status) throw std::bad_alloc();
}

template <class T>
sl_column strided(const Column<T> &column) {
    return {reinterpret_cast<const char *>(column.stored.data()), column.is_constant() ? 0 : sizeof(T)};
}

int instruction_level() {
    static const std::vector<std::string> names = {"baseline", "avx2", "avx512"};
    const char *chosen = getenv("SPIKELOOM_SIMD");
    if (!chosen || !*chosen) return sl_best_level();
    const auto found = std::find(names.begin(), names.end(), chosen);
    if (found == names.end()) unknown_name("SPIKELOOM_SIMD level", chosen, names);
    if (found - names.begin() > sl_best_level())
        fail(SPIKELOOM_UNSUPPORTED_ERROR, {"SPIKELOOM_SIMD asks for ", chosen, ", which this processor lacks. Unset it."});
    return int(found - names.begin());
}

// A file from before a model gained a parameter has none of its values.
const Column<double> *stored_values(const Circuit &circuit, const Row &row) {
    const auto found = circuit.parameters.find(row.name);
    return row.kind == Row::UNSTORED || found == circuit.parameters.end() ? nullptr : &found->second;
}

// Every neuron has `lif` parameters. Those of other models' neurons never fire them.
Column<double> lif_column(const Circuit &circuit, const Row &row) {
    const Column<double> *values = stored_values(circuit, row);
    const double idle = row.name == std::string_view("threshold") ? INFINITY : row.fallback;
    const bool constant = circuit.model.is_constant() && (!values || values->is_constant());
    Column<double> column{std::vector<double>(constant ? 1 : circuit.outline.neurons)};
    for (size_t i = 0; i < column.stored.size(); i++)
        column.stored[i] = circuit.model[i] ? idle : values ? (*values)[i] : row.fallback;
    return column;
}

// The neurons of one model, other than `lif`, that lie in one part.
struct Population {
    int model;
    std::vector<int64_t> members;
    size_t stride = 0;
    std::unique_ptr<double[], Free> table;
    std::vector<double> initial;  // The rows that change.
    uint32_t uniform_rows = 0;

    Population(const Circuit &circuit, int number, std::vector<int64_t> neurons) : model(number), members(std::move(neurons)) {
        const Model &kind = models()[size_t(model)];
        stride = sl_words(members.size()) * SL_BLOCK;
        table.reset(static_cast<double *>(sl_allocate(kind.rows.size() * stride * sizeof(double))));
        allocated(!table);
        for (size_t r = 0; r < kind.rows.size(); r++) {
            const Column<double> *values = stored_values(circuit, kind.rows[r]);
            double *row = &table[r * stride];
            bool uniform = r >= kind.changing;
            for (size_t i = 0; i < stride; i++) {
                row[i] = values ? (*values)[size_t(members[i < members.size() ? i : 0])] : kind.rows[r].fallback;
                uniform &= sl_bits(row[i]) == sl_bits(row[0]);
            }
            uniform_rows |= uint32_t{uniform} << r;
        }
        initial.assign(table.get(), table.get() + kind.changing * stride);
    }
};

// Carries what a poll throws across the engine's C frames.
struct Polling {
    const Poll &poll;
    const sl_engine &engine;
    const sl_job &job;
    std::exception_ptr thrown;

    static int call(void *context) {
        auto &self = *static_cast<Polling *>(context);
        try {
            self.poll(self.engine.now, 16 * double(self.job.recording.count) + 32 * double(sl_bundles_in_flight(&self.engine)));
            return 0;
        } catch (...) {
            self.thrown = std::current_exception();
            return 1;
        }
    }
};

}  // namespace

struct Engine::State {
    sl_wiring wiring{};
    sl_engine engine{};
    Column<double> initial_potentials;
    std::vector<Population> populations;
    int level = instruction_level();
    uint32_t threads = 1;

    ~State() {
        sl_engine_free(&engine);
        sl_wiring_free(&wiring);
    }

    void set_lif(const Circuit &circuit) {
        const std::vector<Row> &rows = models()[0].rows;
        Column<double> values[SL_PARAMETERS];
        sl_column columns[SL_PARAMETERS];
        for (size_t r = 0; r < SL_PARAMETERS; r++) columns[r] = strided(values[r] = lif_column(circuit, rows[r + 1]));
        allocated(sl_set_parameters(&engine, columns));
        initial_potentials = lif_column(circuit, rows[0]);
    }

    void add_populations(const Circuit &circuit, uint32_t part) {
        std::vector<std::vector<int64_t>> members(models().size());
        const sl_wired_part &wired = wiring.parts[part];
        for (size_t neuron = wired.first; neuron < size_t{wired.first} + wired.count; neuron++)
            if (const int model = circuit.model[neuron]) members[size_t(model)].push_back(int64_t(neuron));
        for (size_t model = 1; model < members.size(); model++) {
            if (members[model].empty()) continue;
            const Population &added = populations.emplace_back(circuit, int(model), std::move(members[model]));
            sl_population population{};
            population.model = added.model;
            population.number = int(populations.size() - 1);
            population.count = uint32_t(added.members.size());
            population.rows = uint32_t(models()[model].rows.size());
            population.table = added.table.get();
            population.stride = added.stride;
            allocated(sl_add_population(&engine, part, population, added.members.data(), added.members.data()));
        }
    }
};

Engine::Engine(const Circuit &circuit, uint64_t seed, int threads) : state_(std::make_unique<State>()) {
    const sl_synapses synapses = {circuit.outline.synapses, strided(circuit.pre), strided(circuit.post),
                                  strided(circuit.weight), strided(circuit.delay), 1, nullptr};
    allocated(sl_wiring_build(&state_->wiring, &synapses, uint32_t(circuit.outline.neurons), nullptr, 0, uint32_t(threads), {}));
    allocated(sl_engine_init(&state_->engine, &state_->wiring, seed, state_->level, threads > 1));
    state_->threads = uint32_t(std::clamp<long>(sysconf(_SC_NPROCESSORS_ONLN), 1, threads));
    state_->set_lif(circuit);
    for (uint32_t part = 0; part < state_->wiring.part_count; part++) state_->add_populations(circuit, part);
    reset();
}

Engine::~Engine() = default;

void Engine::reset() {
    sl_restart(&state_->engine, 0, strided(state_->initial_potentials));
    int number = 0;
    for (Population &population : state_->populations) {
        std::copy(population.initial.begin(), population.initial.end(), population.table.get());
        sl_rouse(&state_->engine, number++, population.uniform_rows);
    }
}

Spikes Engine::advance(const Job &wanted, const Poll &poll) {
    sl_engine &engine = state_->engine;
    sl_job job{};
    Polling polling{poll, engine, job, nullptr};
    job.end = wanted.end;
    job.forced = {wanted.forced_ticks.data(), wanted.forced_neurons.data(), nullptr, wanted.forced_ticks.size(), 0};
    job.currents = {wanted.current_ticks.data(), wanted.current_neurons.data(), wanted.current_values.data(),
                    wanted.current_ticks.size(), 0};
    job.flags = {reinterpret_cast<const char *>(wanted.flags), 1};
    job.awaited = wanted.awaited.value_or(SL_NEVER);
    job.stop_when_quiet = wanted.stop_when_quiet;
    job.threads = state_->threads;
    job.probe.next = SL_NEVER;
    job.poll = {Polling::call, &polling};

    const int status = sl_advance(&engine, &job);
    const std::unique_ptr<int64_t[], Free> ticks(job.recording.ticks), neurons(job.recording.neurons);
    if (polling.thrown) std::rethrow_exception(polling.thrown);
    for (const sl_part *part = engine.parts; part < engine.parts + engine.owners; part++)
        if (part->status & SL_DIVERGED) throw Diverged{size_t(part->culprit), part->fault};
    allocated(status);
    Spikes recorded(job.recording.count);
    for (size_t i = 0; i < recorded.size(); i++) recorded[i] = {ticks[i], neurons[i]};
    return recorded;
}

int64_t Engine::tick() const { return state_->engine.now; }
bool Engine::quiet() const { return sl_quiet(&state_->engine); }
int64_t Engine::spikes() const { return int64_t(state_->engine.spikes); }
int64_t Engine::synaptic_events() const { return int64_t(sl_synaptic_events(&state_->engine)); }

void Engine::potentials(double *values) const {
    sl_get_potentials(&state_->engine, values);
    for (const Population &population : state_->populations)
        for (size_t i = 0; i < population.members.size(); i++) values[population.members[i]] = population.table[i];
}

Spikes Engine::bernoulli(const std::vector<double> &chances, int64_t ticks, uint64_t seed, const Poll &poll) const {
    constexpr uint32_t rate_stream = 1;
    constexpr int64_t batches_between_polls = 4096, room = 8 * SL_BATCH_DRAWS;
    if (std::none_of(chances.begin(), chances.end(), [](double chance) { return chance > 0; })) return {};
    std::vector<uint8_t> bounds(chances.size() + SL_GROUP);
    sl_bounds(chances.data(), int64_t(chances.size()), bounds.data());
    sl_trains trains = {{seed, rate_stream, state_->level}, chances.data(), bounds.data(), int64_t(chances.size()), 0, 0, ticks};
    std::vector<int64_t> when(room), who(room);
    Spikes spikes;
    for (size_t unpolled = 0; trains.tick < trains.end_tick;) {
        const auto count = size_t(sl_next_spikes(&trains, batches_between_polls, room, when.data(), who.data()));
        for (size_t i = 0; i < count; i++) spikes.push_back({when[i], who[i]});
        if (++unpolled % 16 == 0) poll(0, 16 * double(spikes.size()));
    }
    return spikes;
}

}  // namespace spikeloom::core
