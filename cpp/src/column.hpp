#pragma once

#include <cstddef>
#include <vector>

namespace spikeloom::core {

// A value for each row. If only one is stored, it stands for all.
template <class T>
struct Column {
    std::vector<T> stored;

    bool is_constant() const { return stored.size() == 1; }
    T operator[](size_t row) const { return stored[is_constant() ? 0 : row]; }
};

}  // namespace spikeloom::core
