#undef NDEBUG
#include <array>
#include <cassert>
#include <cstdio>
#include <cstring>

#include <spikeloom.hpp>

template <class Work>
static bool fails_with(const char *words, Work work) {
    try {
        work();
    } catch (const spikeloom::Error &error) {
        return std::strstr(error.what(), words);
    }
    return false;
}

static void one_call() {
    const auto result = spikeloom::run("paths.loom", {{"source", 0}});
    assert(result["distances"][2] == 0.9);
    assert((result.get<int>("predecessors") == std::vector{0, 0, 1, -1, -1}));
    assert(fails_with("has inf at index", [&] { spikeloom::run("paths.loom", {{"source", 4}}).get<int>("distances"); }));
    assert(fails_with("has 5 values", [&] { result.scalar("distances"); }));
    assert(fails_with("Cannot read lost.loom", [] { spikeloom::run("lost.loom"); }));
}

static void values_and_ports() {
    spikeloom::Machine machine("echo.loom", {7, 2});
    const std::vector<spikeloom::Port> ports = machine.inputs();
    assert(ports.size() == 2 && ports[0].name == "x0" && ports[0].coding == "binary" && ports[0].size == 3);
    assert((machine.outputs()[1].shape == std::vector<std::int64_t>{-1, 2}));

    const std::vector<bool> raster{true, false, false, true};
    auto result = machine.run({{"x0", {1, -2.5, 300}}, {"x1", raster}}, 2);
    assert((result["y0"] == std::vector{1.0, -2.5, 300.0}) && result.get<bool>("y1") == raster);
    result = spikeloom::run("echo.loom", {{"x0", std::array<short, 3>{1, 2, 300}}, {"x1", {0, 1}}}, {}, 1);
    assert((result.get<float>("y0") == std::vector{1.f, 2.f, 300.f}));
    assert(fails_with("has the value 300", [&] { result.get<std::uint8_t>("y0"); }));
}

static void spikes_from_bytes() {
    std::vector<char> bytes(1 << 16);
    std::FILE *file = std::fopen("restless.loom", "rb");
    bytes.resize(std::fread(bytes.data(), 1, bytes.size(), file));
    std::fclose(file);
    auto machine = spikeloom::Machine::from_bytes(bytes.data(), bytes.size());
    bytes.assign(bytes.size(), 0);

    machine.simulate(1);
    const double halved = 0x1p-1041;
    assert(!std::memcmp(&machine.potentials()[1], &halved, sizeof halved));
    machine.record({1});
    const auto spikes = machine.simulate(9, {{4, 1}}, {{7, 1, 1.5}}).spikes();
    assert(spikes.size() == 2 && spikes[0].tick == 4 && spikes[1].tick == 7 && machine.tick() == 10);

    machine.on_progress([&](std::int64_t) { machine.reset(); });
    assert(fails_with("This machine is running", [&] { machine.simulate(std::int64_t{1} << 60); }));
    machine.on_progress(nullptr);
    assert(machine.simulate(3).cost().spikes == 3);
}

int main() {
    one_call();
    values_and_ports();
    spikes_from_bytes();
    std::puts("passed");
}
