// A run that takes and returns values, as in sdk/core/machines/program_machine.py.
#pragma once

#include "running/machine.hpp"

namespace spikeloom::core {

// Encodes the inputs, runs from tick 0 until no output can change, and decodes the outputs.
Result run_program(Machine &machine, const std::vector<spikeloom_value> &inputs, std::optional<int64_t> stream_ticks);

}  // namespace spikeloom::core
