#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ondelet/wavelet.hpp"

namespace ondelet::transform {

struct CatalogueEntry {
  std::vector<double> dec_lo;
  std::vector<double> rec_lo;
  std::optional<Lifting> lifting;
};

std::vector<std::string> catalogue_names();

/// Refuses an unknown name, and suggests the nearest.
CatalogueEntry catalogue_entry(std::string_view name);

}  // namespace ondelet::transform
