#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "base/check.hpp"
#include "base/samples.hpp"
#include "base/stack.hpp"
#include "ondelet/transforms.hpp"
#include "transform/bases/input.hpp"

namespace ondelet {
namespace {

using transform::Store;

Index parts_of(const Store& store) { return store.arrangement.complex ? 2 : 1; }

/// Calls `visit(parts, magnitude, band)` for each coefficient in the order of storage.
template <class Visit>
void for_each_value(const Store& store, const Visit& visit) {
  transform::visit_coefficient_type<true>(store.type, [&](auto zero) {
    auto* values = reinterpret_cast<decltype(zero)*>(store.values.data());
    const Index parts = parts_of(store);
    for (std::size_t band = 0; band < store.basis->bands().size(); ++band) {
      for (auto* end = values + store.basis->band_size(band); values != end; values += parts) {
        const auto real = static_cast<double>(values[0]);
        visit(values, parts == 1 ? std::abs(real) : std::hypot(real, static_cast<double>(values[1])), band);
      }
    }
  });
}

/// NaN ranks first, so that it is never hidden.
double importance(double magnitude, const Band& band) {
  return std::isnan(magnitude) ? std::numeric_limits<double>::infinity() : magnitude * band.norm;
}

MutableArrayView band_view(const Store& store, std::size_t band) {
  require(band < store.basis->bands().size(), "band=", band, ": there are only ", store.basis->bands().size());
  const transform::Basis::Place& place = store.basis->place(band);
  std::byte* data = store.values.data() + place.offset * size_of(store.type);
  if (!store.arrangement.complex) return store.arrangement.view(data, store.type, place.shape);
  MutableArrayView view = store.arrangement.real_part().view(data, store.type, place.shape);
  for (Index& stride : view.strides) stride *= 2;
  view.shape.push_back(2);
  view.strides.push_back(size_of(store.type));
  return view;
}

}  // namespace

Coefficients::Coefficients(std::unique_ptr<Store> store) : store_(std::move(store)) {}

Coefficients::Coefficients(const Coefficients& other) {
  const Store& from = *other.store_;
  const Index bytes = from.basis->size() * size_of(from.type);
  store_ = std::make_unique<Store>(Store{from.arrangement, from.type, from.basis, from.choices, RawBuffer(bytes)});
  std::copy_n(from.values.data(), bytes, store_->values.data());
}

Coefficients::Coefficients(Coefficients&& other) noexcept = default;
Coefficients::~Coefficients() = default;

Coefficients& Coefficients::operator=(Coefficients other) noexcept {
  std::swap(store_, other.store_);
  return *this;
}

const std::vector<Index>& Coefficients::shape() const { return store_->arrangement.shape; }
SampleType Coefficients::type() const { return store_->type; }
Index Coefficients::size() const { return store_->basis->size() / parts_of(*store_); }
const Choices& Coefficients::choices() const { return store_->choices; }
const std::vector<Band>& Coefficients::bands() const { return store_->basis->bands(); }
MutableArrayView Coefficients::data(std::size_t band) { return band_view(*store_, band); }
ArrayView Coefficients::data(std::size_t band) const { return transform::read_only(band_view(*store_, band)); }

std::optional<std::size_t> Coefficients::find(int level, std::string_view name) const {
  for (std::size_t band = 0; band < bands().size(); ++band) {
    if (bands()[band].level == level && bands()[band].name == name) return band;
  }
  return std::nullopt;
}

std::vector<Index> Coefficients::positions(std::size_t band) const {
  band_view(*store_, band);
  return store_->basis->positions(band);
}

Coefficients Coefficients::repeat(const ArrayView& x, const Execution& execution) const {
  const bool integer = !is_float(type());
  require(x.shape == shape() && transform::coefficient_type(x.type, integer) == type(),
          "x: must have the input's shape, and a type that gives ", name_of(type()), " coefficients");
  return transform::Input(x, store_->arrangement, integer)
      .transformed(store_->basis, choices(), TaskContext(execution));
}

void Coefficients::inverse(const MutableArrayView& out, const Execution& execution) const {
  require(out.shape == shape() && out.type == type(), "out: must have the input's shape and the coefficients' type");
  checked_strides("out", transform::read_only(out));
  const TaskContext context(execution);
  MutableArrayView packed = store_->arrangement.view(out.data, type(), store_->arrangement.item_shape());
  const bool direct = transform::same_layout(transform::read_only(out), transform::read_only(packed));
  const RawBuffer copy(direct ? 0 : transform::product(shape()) * size_of(type()));
  if (!direct) packed.data = copy.data();
  const bool complex = store_->arrangement.complex;
  const RawBuffer separate(complex ? store_->basis->size() * size_of(type()) : 0);
  if (complex) transform::separate_parts(*store_->basis, type(), store_->values.data(), separate.data());
  store_->basis->synthesize(type(), (complex ? separate : store_->values).data(), packed.data, context);
  if (!direct) transform::copy_array(transform::read_only(packed), out);
  context.report(1);
}

Coefficients Coefficients::keep_largest(Index count) const {
  require(count >= 0, "n=", count, ": must not be negative");
  Coefficients result = *this;
  if (count >= size()) return result;
  std::vector<double> ranks;
  ranks.reserve(size());
  const std::vector<Band>& all = bands();
  for_each_value(*store_, [&](const auto* /*parts*/, double magnitude, std::size_t band) {
    ranks.push_back(importance(magnitude, all[band]));
  });
  std::nth_element(ranks.begin(), ranks.begin() + count, ranks.end(), std::greater<>());
  const double first_dropped = ranks[count];
  Index ties_kept = std::count(ranks.begin(), ranks.begin() + count, first_dropped);
  const Index last = parts_of(*store_) - 1;
  for_each_value(*result.store_, [&](auto* parts, double magnitude, std::size_t band) {
    const double rank = importance(magnitude, all[band]);
    if (rank < first_dropped || (rank == first_dropped && ties_kept-- <= 0)) parts[0] = parts[last] = 0;
  });
  return result;
}

Coefficients Coefficients::threshold(double threshold, Shrinkage shrinkage) const {
  return threshold_bands(std::vector(bands().size(), threshold), shrinkage);
}

Coefficients Coefficients::threshold_bands(const std::vector<double>& thresholds, Shrinkage shrinkage) const {
  const std::vector<Band>& all = bands();
  require(thresholds.size() == all.size(), "t: has ", thresholds.size(), " values, but there are ", all.size(),
          " bands");
  for (const double threshold : thresholds) require(threshold >= 0, "t=", threshold, ": must not be negative");
  Coefficients result = *this;
  const Index last = parts_of(*store_) - 1;
  for_each_value(*result.store_, [&](auto* parts, double magnitude, std::size_t band) {
    using T = std::remove_pointer_t<decltype(parts)>;
    if (all[band].low) return;
    const double threshold = thresholds[band];
    if (magnitude <= threshold) {
      parts[0] = parts[last] = 0;
    } else if (shrinkage == Shrinkage::soft && last == 0) {
      parts[0] -= parts[0] > 0 ? saturated<T>(threshold) : -saturated<T>(threshold);
    } else if (shrinkage == Shrinkage::soft) {
      for (const int part : {0, 1}) parts[part] *= static_cast<T>(1 - threshold / magnitude);
    }
  });
  return result;
}

}  // namespace ondelet
