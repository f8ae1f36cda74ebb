// The neuron models that the engine has compiled, as sdk/kernels/_models.py lists them.
#pragma once

#include <cmath>

#include "errors.hpp"

namespace spikeloom::core {

// A row of a model's table.
struct Row {
    const char *name;
    double fallback = 0, low = -INFINITY, high = INFINITY;
    enum Kind { FINITE, ANY, WHOLE, UNSTORED } kind = FINITE;  // A file has no values for the last.

    bool allows(double value) const;
};

struct Model {
    const char *name;
    size_t changing;  // So many rows, the first, change in a tick. Row 0 is always the potential.
    std::vector<Row> rows;

    const Row *parameter(std::string_view parameter_name) const;
};

// `lif` and then the others, by their numbers in engine/population.h.
const std::vector<Model> &models();

}  // namespace spikeloom::core
