#include "transform/catalogue.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/check.hpp"
#include "lifting/lifting.hpp"
#include "lifting/steps.hpp"

namespace ondelet::transform {
namespace {

struct Row {
  std::string_view name;
  std::vector<double> taps;
};

std::vector<double> with_mirror_image(const std::vector<double>& half) {
  std::vector<double> taps = half;
  taps.insert(taps.end(), half.rbegin(), half.rend());
  return taps;
}

const std::vector<Row>& rows() {
  static const std::vector<Row> table = {
      // Tsai, Villasenor and Chen's pair.
      {"10/18", with_mirror_image({0.02885256501123136, 8.244478227504624e-5, -0.1575264469076351, 0.07679048884691438,
                                   0.7589077294537618})},
      {"10/18", with_mirror_image({9.544158682436510e-4, -2.727196296995984e-6, -0.009452462998353147,
                                   -0.002528037293949898, 0.03083373438534281, -0.01376513483818621,
                                   -0.08566118833165798, 0.1633685405569902, 0.6233596410344172})},
#include "transform/catalogue_taps.inc"
  };
  return table;
}

constexpr std::pair<std::string_view, std::string_view> kAliases[] = {
    {"cdf9/7", "bior4.4"}, {"cdf5/3", "bior2.2"}, {"haar", "db1"}};

bool starts_with(std::string_view name, std::string_view prefix) { return name.substr(0, prefix.size()) == prefix; }

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> costs(b.size() + 1);
  std::iota(costs.begin(), costs.end(), 0);
  for (const char letter : a) {
    const char lower = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
    std::size_t diagonal = costs[0]++;
    for (std::size_t j = 0; j < b.size(); ++j) {
      const std::size_t replaced = diagonal + (lower != b[j]);
      diagonal = std::exchange(costs[j + 1], std::min({replaced, costs[j] + 1, costs[j + 1] + 1}));
    }
  }
  return costs.back();
}

std::string nearest_name(std::string_view name) {
  const std::vector<std::string> names = catalogue_names();
  return *std::min_element(names.begin(), names.end(), [&](const std::string& a, const std::string& b) {
    return edit_distance(name, a) < edit_distance(name, b);
  });
}

/// The spline wavelets bior2.x predict linearly, so the odd taps of their low-pass filter are their update step.
Lifting linear_spline_lifting(const std::vector<double>& dec_lo) {
  constexpr double kDenominator = 1 << 20;
  LiftingStep update{LiftingStep::Kind::update, -static_cast<int>(dec_lo.size() / 4), {}};
  for (std::size_t k = 1; k < dec_lo.size(); k += 2) {
    update.taps.push_back(std::round(dec_lo[k] / kSqrt2 * kDenominator) / kDenominator);
  }
  return {{predict_pair(-0.5), update}, kSqrt2, -1 / kSqrt2};
}

std::optional<Lifting> lifting_of(std::string_view name, const std::vector<double>& dec_lo) {
  if (name == "bior4.4") return cdf97();
  if (starts_with(name, "bior2.")) return linear_spline_lifting(dec_lo);
  if (dec_lo.size() == 2 && name.back() == '1') {
    return Lifting{{{LiftingStep::Kind::predict, 0, {-1}}, {LiftingStep::Kind::update, 0, {0.5}}}, kSqrt2, -1 / kSqrt2};
  }
  return std::nullopt;
}

}  // namespace

std::vector<std::string> catalogue_names() {
  std::vector<std::string> names;
  for (const auto& alias : kAliases) names.emplace_back(alias.first);
  std::vector<std::string> reversed;
  for (const Row& row : rows()) {
    if (row.name == names.back()) continue;
    names.emplace_back(row.name);
    if (starts_with(row.name, "bior")) reversed.push_back(text("rbio", row.name.substr(4)));
  }
  names.insert(names.end(), reversed.begin(), reversed.end());
  return names;
}

CatalogueEntry catalogue_entry(std::string_view name) {
  std::string_view plain = name;
  for (const auto& [alias, meant] : kAliases) {
    if (name == alias) plain = meant;
  }
  const bool reversed = starts_with(plain, "rbio");
  const std::string stored = reversed ? text("bior", plain.substr(4)) : std::string(plain);
  const auto row = std::find_if(rows().begin(), rows().end(), [&](const Row& each) { return each.name == stored; });
  if (row == rows().end())
    throw ArgumentError(text("wavelet='", name, "': unknown; did you mean '", nearest_name(name), "'?"));

  CatalogueEntry entry{{row->taps.rbegin(), row->taps.rend()}, row->taps, std::nullopt};
  if (row + 1 != rows().end() && row[1].name == stored) entry.rec_lo = row[1].taps;
  if (reversed) std::swap(entry.dec_lo, entry.rec_lo);
  if (entry.rec_lo.size() <= entry.dec_lo.size()) entry.lifting = lifting_of(plain, entry.dec_lo);
  return entry;
}

}  // namespace ondelet::transform
