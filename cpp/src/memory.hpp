// Refuses work that would not fit in memory, before the operating system kills the process.
#pragma once

#include "errors.hpp"

namespace spikeloom::core {

// Fails unless `bytes` more are free. SPIKELOOM_MEMORY, in bytes, caps what counts as free.
void require_memory(double bytes, Pieces what, const char *remedy = "Make it smaller.");

}  // namespace spikeloom::core
