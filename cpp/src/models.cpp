#include "models.hpp"

namespace spikeloom::core {

bool Row::allows(double value) const {
    if (kind == WHOLE && (value != std::floor(value) || std::fabs(value) > 0x1p53)) return false;
    return value >= low && value <= high && (kind == ANY || std::isfinite(value));
}

const Row *Model::parameter(std::string_view parameter_name) const {
    for (const Row &row : rows)
        if (row.kind != Row::UNSTORED && row.name == parameter_name) return &row;
    return nullptr;
}

const std::vector<Model> &models() {
    static const std::vector<Model> all = [] {
        const auto unstored = [](const char *name, double value = 0) { return Row{name, value, 0, 0, Row::UNSTORED}; };
        const Row potential{"potential"}, bias{"bias"}, reset{"reset"}, p{"p", 1, 0, 1};
        const Row decay{"decay", 0, 0, 1}, full_decay{"decay", 1, 0, 1};
        const Row threshold{"threshold", 1, -INFINITY, INFINITY, Row::ANY};
        const Row floor{"floor", -INFINITY, -INFINITY, 1e300, Row::ANY};
        const Row refractory{"refractory", 0, 0, INFINITY, Row::WHOLE};
        return std::vector<Model>{
            {"lif", 1, {potential, threshold, decay, bias, reset, p}},
            {"extended_lif", 3,
             {potential, {"current"}, unstored("silent"), threshold, decay, bias, reset, p, {"synapse_decay", 1, 0, 1},
              refractory, floor, {"subtract", 0, 0}}},
            {"relu", 1, {potential, {"threshold", 1, 0}, bias, floor}},
            {"random_threshold", 2,
             {potential, unstored("draw"), threshold, {"spread", 1, 0}, {"exponential", 0, 0, 1, Row::WHOLE}, decay,
              bias, reset, floor}},
            {"poisson", 1, {potential, {"rate", 0, 0}, full_decay}},
            {"bayesian", 5,
             {potential, {"intrinsic"}, unstored("remaining"), unstored("silent"), unstored("fired"), full_decay,
              refractory, {"map_offset"}, {"map_height"}, {"map_centre"}, {"map_slope", 1}, {"intrinsic_rate", 0, 0},
              {"intrinsic_window", 30, 1, INFINITY, Row::WHOLE}, unstored("learning", 1), unstored("reward", 1)}},
        };
    }();
    return all;
}

}  // namespace spikeloom::core
