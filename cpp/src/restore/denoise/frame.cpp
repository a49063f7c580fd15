#include "restore/denoise/frame.hpp"

#include <cmath>
#include <cstdlib>

namespace ondelet::restore {
namespace {

Offset perpendicular(Offset direction) { return {direction.across, -direction.down}; }

std::vector<Offset> square_neighbours(Index distance) {
  std::vector<Offset> neighbours;
  for (const Index down : {0, -1, 1}) {
    for (const Index across : {0, -1, 1}) neighbours.push_back(Offset{down, across} * distance);
  }
  return neighbours;
}

std::vector<Offset> oriented_neighbours(Offset direction, Index distance) {
  const Offset side = perpendicular(direction);
  const double unit = static_cast<double>(distance) / std::hypot(direction.down, direction.across);
  std::vector<Offset> neighbours;
  for (const Index line : {0, -1, 1}) {
    for (Index i = 0; i < (line == 0 ? 7 : 3); ++i) {
      const Index along = unzigzag(i);
      const Offset offset{std::lround(unit * static_cast<double>(along * direction.down + line * side.down)),
                          std::lround(unit * static_cast<double>(along * direction.across + line * side.across))};
      if (std::find(neighbours.begin(), neighbours.end(), offset) == neighbours.end()) neighbours.push_back(offset);
    }
  }
  return neighbours;
}

/// Diagonal filters cannot tell a checkerboard from a constant, so every band would hold a second, shifted share of
/// the noise. A first level along the axes takes it out.
Frame without_checkerboard(Frame frame, Offset direction) {
  if (direction.down == 0 || direction.across == 0) return frame;
  frame.insert(frame.begin(), Level{{{0, 1}, {1, 0}}, square_neighbours(1), false});
  return frame;
}

Index reach_of(const std::vector<Offset>& offsets) {
  Index reach = 0;
  for (const Offset offset : offsets) reach = std::max({reach, std::abs(offset.down), std::abs(offset.across)});
  return reach;
}

/// The two samples of a step, as nearly centred as whole pixels allow.
std::vector<Offset> ends_of(Offset step) {
  const Offset before{-(step.down / 2), -(step.across / 2)};
  return {before, {before.down + step.down, before.across + step.across}};
}

/// Where both ends lie in `area`.
Rect within(const Rect& area, const std::vector<Offset>& ends) {
  return area.shifted(-ends[0].down, -ends[0].across).intersected(area.shifted(-ends[1].down, -ends[1].across));
}

PlaneRegion merged(Offset step, const PlaneRegion& low, const PlaneRegion& high) {
  const std::vector<Offset> ends = ends_of(-step);
  std::vector<Term> terms{{&high, ends[0]}, {&high, ends[1]}};
  Rect area = high.area();
  if (!low.area().empty()) {
    terms.insert(terms.end(), {{&low, ends[0]}, {&low, ends[1]}});
    area = area.intersected(low.area());
  }
  return weighted_sum(terms, {-0.5, 0.5, 0.5, 0.5}, within(area, ends));
}

}  // namespace

Frame isotropic_frame(Offset direction, int levels) {
  Frame frame;
  for (int j = 0; j < levels; ++j) {
    const Index distance = Index{1} << j;
    frame.push_back(
        {{direction * distance, perpendicular(direction) * distance}, square_neighbours(distance), j + 1 < levels});
  }
  return without_checkerboard(frame, direction);
}

Frame oriented_frame(Offset direction, int levels) {
  Frame frame;
  for (int j = 0; j < levels; ++j) {
    const Index distance = Index{1} << j;
    const Offset along = direction * (distance * distance);
    frame.push_back({{along, along * 2, perpendicular(direction) * distance},
                     oriented_neighbours(direction, distance),
                     j + 1 < levels});
  }
  return without_checkerboard(frame, direction);
}

Index filter_reach(const Frame& frame, std::size_t levels) {
  Offset reach;
  for (std::size_t j = 0; j < levels; ++j) {
    for (const Offset step : frame[j].steps) {
      reach = {reach.down + halved(std::abs(step.down)), reach.across + halved(std::abs(step.across))};
    }
  }
  return reach_of({reach});
}

Index analysis_reach(const Frame& frame) {
  Index reach = 0;
  for (std::size_t j = 0; j < frame.size(); ++j) {
    reach = std::max(reach, filter_reach(frame, j + 1) + reach_of(frame[j].neighbours));
  }
  return reach;
}

Bands analyze(const Level& level, const PlaneRegion& low) {
  Bands bands;
  for (const Offset step : level.steps) {
    const std::vector<Offset> ends = ends_of(step);
    Bands halves;
    for (std::size_t i = 0; i < std::max<std::size_t>(bands.size(), 1); ++i) {
      const PlaneRegion& band = bands.empty() ? low : bands[i];
      for (const double first : {0.5, -0.5}) {
        halves.push_back(filtered(band, ends, {first, 0.5}, within(band.area(), ends)));
      }
    }
    bands = std::move(halves);
  }
  return bands;
}

PlaneRegion synthesize(const Level& level, Bands bands) {
  for (auto step = level.steps.rbegin(); step != level.steps.rend(); ++step) {
    for (std::size_t i = 0; i < bands.size() / 2; ++i) bands[i] = merged(*step, bands[2 * i], bands[2 * i + 1]);
    bands.resize(bands.size() / 2);
  }
  return std::move(bands[0]);
}

}  // namespace ondelet::restore
