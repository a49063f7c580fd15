#include "codec/exact/sources.hpp"

#include <algorithm>
#include <array>

namespace ondelet::codec::exact {
namespace {

struct Offset {
  int down;
  int right;
};
using Pool = std::array<Offset, 4>;

/// The coded neighbours in a pixel's own plane, nearest first.
constexpr Offset kOwn[] = {{0, -1},  {-1, 0},  {-1, 1},  {-1, -1}, {0, -2},  {-2, 0}, {-1, 2},  {-2, 1},  {-1, -2},
                           {-2, -1}, {-2, 2},  {-2, -2}, {0, -3},  {-3, 0},  {-3, 1}, {-1, -3}, {-3, -1}, {-2, 3},
                           {-3, 2},  {-2, -3}, {-3, -2}, {0, -4},  {-1, -4}, {-3, 3}, {-3, -3}};
/// The left neighbour is never a tap: with the one above, it is what the taps are measured from.
constexpr Offset kReferenceTaps[] = {{0, 0},  {-1, 0}, {-1, -1}, {-1, 1}, {0, 1},  {1, 0},
                                     {0, -2}, {-2, 0}, {1, 1},   {1, -1}, {-1, 2}, {-2, 1}};
constexpr Offset kReferenceErrors[] = {{0, 0}, {0, -1}, {-1, 0}, {0, 1}};

constexpr Pool kOwnPools[] = {{{{-2, 1}, {-1, -2}, {-2, -1}, {-2, 2}}},   {{{-1, 0}, {-2, 0}, {-3, 0}, {-1, 0}}},
                              {{{0, -1}, {0, -2}, {0, -3}, {0, -1}}},     {{{-1, 1}, {-2, 2}, {-2, 3}, {-3, 2}}},
                              {{{-1, -1}, {-2, -2}, {-1, -3}, {-3, -1}}}, {{{-3, 1}, {-3, 3}, {-3, 4}, {-3, 5}}},
                              {{{0, -4}, {-1, -4}, {-2, -3}, {-3, -2}}},  {{{0, -1}, {-1, 0}, {-1, 1}, {-1, -1}}},
                              {{{0, -5}, {-1, -5}, {-2, -4}, {-3, -3}}}};
constexpr Pool kReferencePools[] = {
    {{{0, 0}, {0, 0}, {0, 1}, {1, 0}}}, {{{0, -1}, {-1, 0}, {-1, 1}, {-1, -1}}}, {{{1, 1}, {1, -1}, {0, 2}, {-1, 2}}}};

/// Distributes `slots` inputs to the planes, a round at a time: `set(slot, plane, round)`. The references, planes 1 and
/// up, come first in each round and share `sixteenths` of the slots; plane 0 has the rest.
template <class Set>
void distribute(int slots, int references, int sixteenths, Set set) {
  int for_references = references == 0 ? 0 : std::min(slots, std::max(references, slots * sixteenths / 16));
  const int for_own = slots - for_references;
  for (int slot = 0, round = 0; slot < slots; ++round) {
    for (int plane = 1; plane <= references && for_references > 0; ++plane, --for_references) set(slot++, plane, round);
    if (round < for_own) set(slot++, 0, round);
  }
}

}  // namespace

predictor::Sources sources_of(const predictor::ModelConfig& config, const std::vector<const SkewedStripe*>& planes) {
  predictor::Sources sources{};
  sources.plane_count = static_cast<int>(planes.size());
  const int references = sources.plane_count - 1;
  for (int plane = 0; plane <= references; ++plane) sources.wests[plane] = planes[plane]->value(0, -1);
  for (int i = 0; i < config.values; ++i) sources.values[i] = planes[0]->value(kOwn[i].down, kOwn[i].right);
  distribute(config.taps, references, references == 1 ? 8 : 11, [&](int slot, int plane, int round) {
    const Offset at = plane == 0 ? kOwn[round + 1] : kReferenceTaps[round];
    sources.taps[slot] = {planes[plane]->value(at.down, at.right), plane};
  });
  distribute(config.errors, references, references == 1 ? 5 : 8, [&](int slot, int plane, int round) {
    const Offset at = plane == 0 ? kOwn[round] : kReferenceErrors[round];
    sources.errors[slot] = planes[plane]->error(at.down, at.right);
  });
  distribute(config.pools, references, references == 1 ? 6 : 10, [&](int slot, int plane, int round) {
    const Pool& pool = plane == 0 ? kOwnPools[round] : kReferencePools[round];
    for (int i = 0; i < 4; ++i) sources.pools[slot][i] = planes[plane]->error(pool[i].down, pool[i].right);
  });
  return sources;
}

}  // namespace ondelet::codec::exact
