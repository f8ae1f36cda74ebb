// The circuit file, `.loom`.
#pragma once

#include "circuit.hpp"
#include "files/container.hpp"

namespace spikeloom::core {

// Refuses what is damaged, too large for memory, or in need of Python.
Circuit read_loom(const Source &source);

}  // namespace spikeloom::core
