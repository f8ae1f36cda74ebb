// Prints each node's distance from a source, as found by the spikes of a saved program.
#include <iostream>
#include <sstream>

#include <spikeloom.hpp>

int main(int count, char **arguments) {
    long source = 0;
    if (std::istringstream number(count == 3 ? arguments[2] : ""); !(number >> source) || !number.eof()) {
        std::cerr << "Give a program and the number of a node, as in: paths paths.loom 10\n";
        return 2;
    }
    try {
        const spikeloom::Result result = spikeloom::run(arguments[1], {{"source", source}});

        std::cout << "node,distance\n";
        int node = 0;
        for (const double distance : result["distances"]) std::cout << node++ << ',' << distance << '\n';
        std::cerr << result.cost().spikes << " spikes in " << result.cost().ticks << " ticks\n";
    } catch (const spikeloom::Error &error) {
        std::cerr << error.what() << '\n';
        return 2;
    }
}
