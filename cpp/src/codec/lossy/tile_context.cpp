#include "codec/lossy/tile_context.hpp"

#include <algorithm>
#include <iterator>

#include "codec/lossy/step_map.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::codec::lossy {
namespace {

using kernels::ContextMapKernels;

/// An odd number of cache lines, so that the same place in each map falls in another set.
Index map_stride_for(const DiagonalScan& scan) { return round_up(scan.map_size(), 128) + 64; }

DiagonalScan band_of(const DiagonalScan& low, const PlaneView<float>& band) { return low.cut_to(band.rows, band.cols); }

/// Lays a low band out by diagonals, in steps, with its edges repeated once above and left and twice below and right.
/// The rest of the map is left unset: it reaches only lanes that are masked.
void skew_low(PlaneView<const float> low, float step, const DiagonalScan& scan, float* map) {
  for (int strip = 0; strip < scan.strips(); ++strip) skew(low, strip, step, scan, map);
  const auto repeat = [&](Index y, Index x) {
    map[scan.at(y, x)] = map[scan.at(std::clamp<Index>(y, 0, low.rows - 1), std::clamp<Index>(x, 0, low.cols - 1))];
  };
  for (const Index beyond : {-1, 0, 1}) {
    for (Index y = -1; y < low.rows + 2; ++y) repeat(y, beyond < 0 ? beyond : low.cols + beyond);
    for (Index x = 0; x < low.cols; ++x) repeat(beyond < 0 ? beyond : low.rows + beyond, x);
  }
}

/// Calls `work(offset, count)` for the samples of each diagonal.
template <class Work>
void for_each_run(const DiagonalScan& scan, Work work) {
  for (int diagonal_index = 0; diagonal_index < scan.diagonals(); ++diagonal_index) {
    const int first = scan.first(diagonal_index);
    work(scan.at(diagonal_index, 0) + first, scan.end(diagonal_index) - first);
  }
}

}  // namespace

void skew(PlaneView<const float> band, int strip, float step, const DiagonalScan& scan, float* map) {
  const Index x = strip * kStrip;
  kernels::active<ContextMapKernels>().skew(band.data + x, band.stride, band.rows,
                                            std::min<Index>(kStrip, band.cols - x), 1 / step, map + scan.at(0, x),
                                            scan.stride());
}

TileContext::TileContext(const CodingParams& params, int level, const PerPlane<Bands>& bands)
    : params_(params),
      level_(level),
      scan_(bands[0][0].rows, bands[0][0].cols),
      details_{band_of(scan_, bands[0][1]), band_of(scan_, bands[0][2]), band_of(scan_, bands[0][3])},
      map_stride_(map_stride_for(scan_)),
      zeros_(scratch_.take<std::int8_t>((1 + params.planes * kMaps) * map_stride_)) {
  std::fill_n(zeros_, map_stride_, 0);
  for (int plane = 0; plane < params.planes; ++plane) low_bands_[plane] = bands[plane][transform::kLL];
  if (!params.masking) return;
  scales_ = scratch_.take_plane<float>(scan_.rows(), scan_.cols());
  make_step_map(params, level, low_bands_[0], scales_);
  skewed_scales_ = scratch_.take<float>(scan_.map_size());
  for (int strip = 0; strip < scan_.strips(); ++strip) skew(scales_, strip, 1, scan_, skewed_scales_);
}

Index TileContext::memory_for(Index rows, Index cols) {
  // The maps of bytes, four bytes a plane each for the low bands and for the loop filter's corrections, and the step
  // map in its two layouts.
  return (1 + kMaxPlanes * (kMaps + 8) + 8) * map_stride_for(DiagonalScan(rows, cols)) + (Index{1} << 19);
}

std::int8_t* TileContext::make_map(int plane, int map) {
  std::int8_t*& place = maps_[plane][map];
  if (place == nullptr) place = zeros_ + ++made_ * map_stride_;
  std::fill_n(place, map_stride_, 0);
  return place;
}

std::vector<const std::int8_t*> TileContext::locate(const Network& network, int plane) {
  std::vector<const std::int8_t*> places(network.taps.size());
  std::transform(network.taps.begin(), network.taps.end(), places.begin(), [&](const Tap& tap) {
    derive(tap.plane(plane), tap.map);
    return map(tap.plane(plane), tap.map) + scan_.distance(tap.down, tap.across);
  });
  return places;
}

std::vector<const std::int8_t*> TileContext::places_ahead(const Network& network, int plane) const {
  constexpr int kDiagonalsAhead = 3;
  PerPlane<std::array<const std::int8_t*, kMaps>> foremost{};
  for (const Tap& tap : network.taps) {
    const std::int8_t* made = maps_[tap.plane(plane)][tap.map];
    const std::int8_t*& place = foremost[tap.plane(plane)][tap.map];
    if (made != nullptr)
      place = std::max(place ? place : made, made + scan_.distance(tap.down + 2 * tap.across + kDiagonalsAhead, 0));
  }
  std::vector<const std::int8_t*> places;
  for (const auto& of_plane : foremost)
    std::copy_if(of_plane.begin(), of_plane.end(), std::back_inserter(places), [](auto place) { return place; });
  return places;
}

void TileContext::describe_low(int plane) {
  if (lows_[plane] != nullptr) return;
  lows_[plane] = scratch_.take<float>(scan_.map_size());
  skew_low(low_bands_[plane], params_.step(level_, plane, transform::kLL), scan_, lows_[plane]);
  const auto& kernels = kernels::active<ContextMapKernels>();
  const Index stride = scan_.stride();
  std::int8_t* const curves[] = {make_map(plane, kCurveAcross), make_map(plane, kCurveDown)};
  for_each_run(scan_, [&](Index offset, int count) {
    kernels.curves(lows_[plane], skewed_scales(plane), stride, offset, count, curves);
  });
  for (int axis = 0; axis < 2; ++axis) {
    curves_[plane][axis].resize(scan_.block_rows() * scan_.strips());
    for_each_block(scan_, [&](int row, int strip) {
      const int first = DiagonalScan::first_diagonal(row, strip);
      curves_[plane][axis][row * scan_.strips() + strip] = kernels.measure(
          curves[axis] + scan_.at(first, 0) + strip * kStrip, stride, scan_.end_diagonal(row, strip) - first);
    });
  }
}

void TileContext::derive(int plane, int map) {
  if (plane >= params_.planes || maps_[plane][map] != nullptr) return;
  if (map >= kAcross && map <= kPooledDown) describe_low(plane);
  const auto& kernels = kernels::active<ContextMapKernels>();
  const Index stride = scan_.stride();
  if (map == kAcross || map == kDown || map == kMixed) {
    std::int8_t* const maps[] = {make_map(plane, kAcross), make_map(plane, kDown), make_map(plane, kMixed)};
    for_each_run(scan_, [&](Index offset, int count) {
      kernels.differences(lows_[plane], skewed_scales(plane), stride, offset, count, maps);
    });
  } else if (map == kPooledAcross || map == kPooledDown) {
    const std::int8_t* curve = maps_[plane][kCurveAcross + map - kPooledAcross];
    std::int8_t* pooled = make_map(plane, map);
    for_each_run(scan_, [&](Index offset, int count) { kernels.pool(curve + offset, stride, count, pooled + offset); });
  } else if (map == kSlope && plane > 0) {
    for (int other = 0; other < kMaxPlanes; ++other) describe_low(other);
    std::int8_t* const slopes[] = {make_map(1, kSlope), make_map(2, kSlope)};
    for_each_run(scan_, [&](Index offset, int count) {
      kernels.slopes(lows_.data(), skewed_scales_, stride, offset, count, slopes);
    });
  } else if (const int detail = map - kCflPrediction;
             plane > 0 && detail >= 0 && detail < kDetails && !coded(0, detail).empty()) {
    derive(plane, kSlope);
    std::int8_t* cfl_prediction = make_map(plane, map);
    walk(scan(detail), coded(0, detail), [&](int /*diagonal_index*/, const Diagonal& diagonal) {
      kernels.cfl_prediction(diagonal, maps_[plane][kSlope], maps_[0][kValue + detail], cfl_prediction);
    });
  }
}

void TileContext::forget_band(int plane, int detail) {
  for (const int kind : {kValue, kNearby, kWide}) {
    if (maps_[plane][kind + detail] != nullptr) make_map(plane, kind + detail);
  }
}

}  // namespace ondelet::codec::lossy
