#include "restore/plane_region.hpp"

#include "lifting/simd/lifting.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::restore {

PlaneRegion weighted_sum(const std::vector<Term>& terms, const std::vector<double>& taps, const Rect& area) {
  const auto lift = kernels::active<kernels::LiftingKernels<float>>().lift;
  PlaneRegion result(area);
  std::vector<const float*> rows(terms.size());
  for (Index y = area.top; y < area.bottom(); ++y) {
    for (std::size_t k = 0; k < terms.size(); ++k) {
      rows[k] = terms[k].region->at(y + terms[k].offset.down, area.left + terms[k].offset.across);
    }
    lift(result.at(y, area.left), nullptr, rows.data(), taps.data(), static_cast<int>(rows.size()), 1, area.cols);
  }
  return result;
}

PlaneRegion filtered(const PlaneRegion& region, const std::vector<Offset>& offsets, const std::vector<double>& taps,
                     const Rect& area) {
  std::vector<Term> terms;
  terms.reserve(offsets.size());
  for (const Offset offset : offsets) terms.push_back({&region, offset});
  return weighted_sum(terms, taps, area);
}

}  // namespace ondelet::restore
