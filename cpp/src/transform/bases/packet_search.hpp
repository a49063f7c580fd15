#pragma once

#include <set>
#include <string>

#include "transform/bases/input.hpp"
#include "transform/borders.hpp"

namespace ondelet::transform {

/// The names of the bands that the best or the greedy search splits. All items share one tree.
std::set<std::string> search_packets(const Input& input, const Filtering& filtering, int levels,
                                     const PacketOptions& options, const TaskContext& context);

}  // namespace ondelet::transform
