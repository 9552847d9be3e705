// Solves a file of networks with LEMON's network simplex. README.md has the protocol and the reasons for the settings.

#include <lemon/network_simplex.h>
#include <lemon/smart_graph.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <fstream>
#include <new>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

using Graph = lemon::SmartDigraph;
using Simplex = lemon::NetworkSimplex<Graph, int, std::int64_t>;
using Clock = std::chrono::steady_clock;

constexpr int OUT_OF_MEMORY = 3;

template <class T>
std::vector<T> read(std::ifstream& file, std::int64_t count) {
    std::vector<T> values(count);
    if (!file.read(reinterpret_cast<char*>(values.data()), count * sizeof(T))) {
        throw std::runtime_error("the network file is cut short");
    }
    return values;
}

double seconds_since(Clock::time_point start) { return std::chrono::duration<double>(Clock::now() - start).count(); }

struct Times {
    double building = 0, solving = 0;
};

// Solves the file's next network, adds to `times`, and returns the flow's cost before rounding.
double solve_next(std::ifstream& file, Simplex::PivotRule rule, unsigned cap, Times& times) {
    const auto counts = read<std::int64_t>(file, 2);
    const int nodes = counts[0], arcs = counts[1];
    const double unit = read<double>(file, 1)[0];

    Graph graph;
    Graph::NodeMap<int> supplies(graph);
    {
        const auto given = read<std::int32_t>(file, nodes);
        const auto tails = read<std::int32_t>(file, arcs);
        const auto heads = read<std::int32_t>(file, arcs);
        const auto start = Clock::now();
        graph.reserveNode(nodes);
        graph.reserveArc(arcs);
        for (const int supply : given) supplies[graph.addNode()] = supply;
        for (int arc = 0; arc < arcs; ++arc) graph.addArc(graph.nodeFromId(tails[arc]), graph.nodeFromId(heads[arc]));
        times.building += seconds_since(start);
    }
    file.seekg(arcs * sizeof(std::int32_t), std::ios::cur);  // It is faster without the capacities.
    const auto costs = read<double>(file, arcs);

    const struct {
        const std::vector<double>& costs;
        double unit;
        std::int64_t operator[](Graph::Arc arc) const { return std::llround(costs[Graph::id(arc)] / unit); }
    } whole_costs{costs, unit};

    auto start = Clock::now();
    Simplex simplex(graph, /*arc_mixing=*/false);
    simplex.costMap(whole_costs).supplyMap(supplies);
    times.building += seconds_since(start);
    alarm(std::max(1.0, std::ceil(cap - times.solving)));
    start = Clock::now();
    const auto status = simplex.run(rule);
    times.solving += seconds_since(start);
    alarm(0);
    if (status != Simplex::OPTIMAL) throw std::runtime_error("the network has no optimum");

    double total = 0;
    for (int arc = 0; arc < arcs; ++arc) total += simplex.flow(graph.arcFromId(arc)) * costs[arc];
    return total;
}

}  // namespace

int main(int count, char** arguments) try {
    if (count != 5) throw std::runtime_error("usage: lemon block|candidates FILE SECONDS BYTES");
    const auto rule = std::string(arguments[1]) == "block" ? Simplex::BLOCK_SEARCH : Simplex::CANDIDATE_LIST;
    const rlim_t bytes = std::stoull(arguments[4]);
    const rlimit memory{bytes, bytes};
    setrlimit(RLIMIT_AS, &memory);

    std::ifstream file(arguments[2], std::ios::binary);
    if (!file) throw std::runtime_error("cannot open the network file");
    Times times;
    double total = 0;
    while (file.peek() != EOF) total += solve_next(file, rule, std::stoul(arguments[3]), times);
    std::printf("{\"seconds\": %.9f, \"building_seconds\": %.9f, \"totals\": [%.17g]}\n", times.solving,
                times.building, total);
} catch (const std::bad_alloc&) {
    return OUT_OF_MEMORY;
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
