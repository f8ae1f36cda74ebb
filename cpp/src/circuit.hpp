// A circuit as the loader hands it over: checked, and all of it runnable.
#pragma once

#include <memory>

#include "codings/coding.hpp"
#include "column.hpp"
#include "models.hpp"

namespace spikeloom::core {

// A port: line i of `coding` is `neurons[i]`, and its tick 0 is tick `start`.
struct Terminal {
    std::string name;
    std::unique_ptr<const Coding> coding;
    Column<int32_t> neurons;
    int64_t start = 0;
};

// What a machine keeps of its circuit.
struct Outline {
    size_t neurons = 0, synapses = 0;
    std::vector<std::string> bricks;  // Empty for none.
    Column<int32_t> brick;
    std::vector<Terminal> inputs, outputs;

    // As in "neuron 17 of 'Sort'".
    std::string describe(size_t neuron) const {
        const std::string &name = bricks[size_t(brick[neuron])];
        return text({"neuron ", neuron, name.empty() ? "" : " of " + quote(name)});
    }
};

struct Circuit {
    Outline outline;
    Column<int32_t> model;  // An index into models().
    std::map<std::string, Column<double>> parameters;
    // Sorted by target. Those with one target are in their order of connection, which is all that
    // the order of sums depends on.
    Column<int32_t> pre, post;
    Column<double> weight;
    Column<int64_t> delay;
};

}  // namespace spikeloom::core
