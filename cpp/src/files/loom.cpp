#include "files/loom.hpp"

#include <algorithm>

#include "memory.hpp"

namespace spikeloom::core {
namespace {

class LoomReader {
public:
    explicit LoomReader(const Source &source) : file_(source), fields_(file_.fields()) {}

    Circuit read() {
        outline_.neurons = size_t(fields_["neurons"].whole("the number of neurons", 0, MAX_NEURONS));
        outline_.synapses = size_t(fields_["synapses"].whole("the number of synapses", 0, MAX_NEURONS));
        // Until the size is known to fit, work grows only with the file's own bytes.
        read_bricks();
        read_models();
        read_parameters();
        read_ports("inputs", outline_.inputs);
        read_ports("outputs", outline_.outputs);
        require_room();
        read_synapses();
        refuse_learning();
        file_.check_unread();
        return std::move(circuit_);
    }

private:
    Column<int32_t> indices(const std::string &name, size_t rows, size_t choices) {
        return file_.wholes<int32_t>(name, rows, 0, std::min(int64_t(choices), MAX_NEURONS) - 1);
    }

    void read_bricks() {
        for (const Json &name : fields_["bricks"].items()) outline_.bricks.push_back(name.is_null() ? "" : name.string());
        outline_.brick = indices("brick", outline_.neurons, outline_.bricks.size());
    }

    void read_models() {
        const std::vector<Json> &names = fields_["models"].items();
        std::vector<int32_t> numbers(names.size(), -1);
        std::string known;
        for (size_t m = 0; m < models().size(); m++) {
            known += text({m ? ", " : "", models()[m].name});
            for (size_t i = 0; i < names.size(); i++)
                if (names[i].string() == models()[m].name) numbers[i] = int32_t(m);
        }
        circuit_.model = indices("model", outline_.neurons, names.size());
        first_of_model_.resize(models().size());
        for (size_t neuron = 0; neuron < circuit_.model.stored.size(); neuron++) {
            const size_t label = size_t(circuit_.model.stored[neuron]);
            if (numbers[label] < 0)
                fail(SPIKELOOM_UNSUPPORTED_ERROR,
                     {"it lacks the neuron model ", quote(names[label].string()), ", which ", outline_.describe(neuron),
                      " uses. Run it in Python, or choose from ", known, "."});
            circuit_.model.stored[neuron] = numbers[label];
            if (auto &first = first_of_model_[size_t(numbers[label])]; !first) first = neuron;
        }
    }

    void read_parameters() {
        for (const Json &listed : fields_["parameters"].items()) {
            const std::string name = listed.string();
            if (circuit_.parameters.count(name)) damaged({"it lists the parameter ", quote(name), " twice"});
            const auto &values = circuit_.parameters[name] = file_.reals("parameter/" + name, outline_.neurons);
            std::vector<const Row *> rows;
            for (const Model &model : models()) rows.push_back(model.parameter(name));
            const auto check = [&](size_t neuron) {
                const size_t model = size_t(circuit_.model[neuron]);
                if (rows[model] && !rows[model]->allows(values[neuron]))
                    damaged({"the ", name, " of ", outline_.describe(neuron), " cannot be ", values[neuron]});
                if (!rows[model] && !std::isnan(values[neuron]))
                    fail(SPIKELOOM_UNSUPPORTED_ERROR, {"its model ", models()[model].name, " lacks the parameter ",
                                                       quote(name), ". Upgrade the library, or run it in Python."});
            };
            for (const auto &first : first_of_model_)
                if (first) check(*first);
            for (size_t neuron = 0; neuron < values.stored.size(); neuron++) check(neuron);
        }
    }

    void read_ports(const char *side, std::vector<Terminal> &terminals) {
        for (const auto &[name, port] : fields_[side].members()) {
            if (name.find('\0') != name.npos)
                fail(SPIKELOOM_UNSUPPORTED_ERROR, {"the name ", quote(name), " has a NUL character. Rename that port."});
            Terminal terminal{name, make_coding((*port)["coding"].string(), (*port)["settings"], name), {}, 0};
            terminal.neurons = indices(text({side, "/", name}), terminal.coding->lines, outline_.neurons);
            terminal.start = (*port)["start"].whole("a port's start", 0, MAX_TICK - terminal.coding->ticks.value_or(0));
            lines_ += double(terminal.coding->lines);
            terminals.push_back(std::move(terminal));
        }
    }

    // For the circuit, the engine's tables and the ports' indices together.
    void require_room() const {
        size_t rows = 0;
        for (size_t m = 1; m < models().size(); m++)
            if (first_of_model_[m]) rows = std::max(rows, models()[m].rows.size());
        require_memory(double(96 + 16 * rows) * double(outline_.neurons) + 64 * double(outline_.synapses) + 64 * lines_,
                       {"A circuit of ", outline_.neurons, " neurons, ", outline_.synapses, " synapses and ",
                        Wide(lines_), " lines of ports"});
    }

    void read_synapses() {
        const size_t neurons = outline_.neurons, count = outline_.synapses;
        const auto first = file_.wholes<int32_t>("first_synapse", neurons + 1, 0, int64_t(count));
        if (first[0] || size_t(first[neurons]) != count || !std::is_sorted(first.stored.begin(), first.stored.end()))
            damaged({"its index of synapses is wrong"});
        const auto row = indices("row", count, count);
        if (count > 1 && row.is_constant()) damaged({"its order of synapses is wrong"});
        circuit_.post.stored.reserve(count);
        for (size_t target = 0; circuit_.post.stored.size() < count; target++)
            for (size_t begin = size_t(first[target]), i = begin; i < size_t(first[target + 1]); i++) {
                if (i > begin && row[i] <= row[i - 1]) damaged({"its order of synapses is wrong"});
                circuit_.post.stored.push_back(int32_t(target));
            }
        circuit_.pre = indices("pre", count, neurons);
        circuit_.delay = file_.wholes<int64_t>("delay", count, 1, MAX_TICK);
        circuit_.weight = file_.reals("weight", count);
        for (const double weight : circuit_.weight.stored)
            if (!std::isfinite(weight)) damaged({"a synapse's weight is ", weight});
    }

    void refuse_learning() {
        const std::vector<Json> &rules = fields_["rules"].items();
        const auto rule = indices("rule", outline_.synapses, rules.size());
        for (size_t i = 0; i < rule.stored.size(); i++)
            if (const Json &used = rules[size_t(rule[i])]; !used.is_null())
                fail(SPIKELOOM_UNSUPPORTED_ERROR,
                     {"it lacks the learning rule ", quote(used["name"].string()), ", which ",
                      outline_.describe(size_t(circuit_.post[i])),
                      " uses. Learn in Python, and save machine.learned_circuit().frozen()."});
        const Json *policies = fields_.find("policies");
        if (!policies || policies->items().empty()) return;
        std::string changed;
        for (const Json &name : policies->items()[0]["changes"].items())
            changed += text({changed.empty() ? "" : ", ", name.string()});
        fail(SPIKELOOM_UNSUPPORTED_ERROR, {"it lacks policies, such as the one on ", quote(changed),
                                           ". Run it in Python, or save circuit.frozen(), which has none."});
    }

    Container file_;
    const Json &fields_;
    Circuit circuit_;
    Outline &outline_ = circuit_.outline;
    std::vector<std::optional<size_t>> first_of_model_;
    double lines_ = 0;
};

}  // namespace

Circuit read_loom(const Source &source) {
    try {
        return LoomReader(source).read();
    } catch (const Damage &damage) {
        fail(SPIKELOOM_FILE_ERROR, {source.name(), " is damaged: ", damage.reason, ". Save or copy it again."});
    } catch (const Failure &failure) {
        if (failure.status != SPIKELOOM_UNSUPPORTED_ERROR) throw;
        fail(failure.status, {source.name(), " does not run in the C++ library: ", failure.message});
    }
}

}  // namespace spikeloom::core
