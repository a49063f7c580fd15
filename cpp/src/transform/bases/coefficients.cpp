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

/// Calls `visit(value, band)` for each coefficient in the order of storage.
template <class Visit>
void for_each_value(const Store& store, const Visit& visit) {
  transform::visit_coefficient_type<true>(store.type, [&](auto zero) {
    auto* values = reinterpret_cast<decltype(zero)*>(store.values.data());
    const std::vector<Band>& bands = store.basis->bands();
    for (std::size_t band = 0; band < bands.size(); ++band) {
      for (Index left = store.basis->band_size(band); left > 0; --left) visit(*values++, bands[band]);
    }
  });
}

/// NaN ranks first, so that it is never hidden.
double importance(double value, const Band& band) {
  return std::isnan(value) ? std::numeric_limits<double>::infinity() : std::abs(value) * band.norm;
}

MutableArrayView band_view(const Store& store, std::size_t band) {
  require(band < store.basis->bands().size(), "band=", band, ": there are only ", store.basis->bands().size());
  const transform::Basis::Place& place = store.basis->place(band);
  return store.arrangement.view(store.values.data() + place.offset * size_of(store.type), store.type, place.shape);
}

}  // namespace

Coefficients::Coefficients(std::unique_ptr<Store> store) : store_(std::move(store)) {}

Coefficients::Coefficients(const Coefficients& other) {
  const Store& from = *other.store_;
  const Index bytes = other.size() * size_of(from.type);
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
Index Coefficients::size() const { return store_->basis->size(); }
const Choices& Coefficients::choices() const { return store_->choices; }
const std::vector<Band>& Coefficients::bands() const { return store_->basis->bands(); }
MutableArrayView Coefficients::data(std::size_t band) { return band_view(*store_, band); }
ArrayView Coefficients::data(std::size_t band) const { return transform::read_only(band_view(*store_, band)); }

std::vector<Index> Coefficients::positions(std::size_t band) const {
  band_view(*store_, band);
  return store_->basis->positions(band);
}

void Coefficients::inverse(const MutableArrayView& out, const Execution& execution) const {
  require(out.shape == shape() && out.type == type(), "out: must have the input's shape and the coefficients' type");
  checked_strides("out", transform::read_only(out));
  const TaskContext context(execution);
  MutableArrayView packed = store_->arrangement.view(out.data, type(), store_->arrangement.item_shape());
  const bool direct = transform::same_layout(transform::read_only(out), transform::read_only(packed));
  const RawBuffer copy(direct ? 0 : transform::product(shape()) * size_of(type()));
  if (!direct) packed.data = copy.data();
  store_->basis->synthesize(type(), store_->values.data(), packed.data, context);
  if (!direct) transform::copy_array(transform::read_only(packed), out);
  context.report(1);
}

Coefficients Coefficients::keep_largest(Index count) const {
  require(count >= 0, "n=", count, ": must not be negative");
  Coefficients result = *this;
  if (count >= size()) return result;
  std::vector<double> ranks;
  ranks.reserve(size());
  for_each_value(*store_, [&](auto value, const Band& band) { ranks.push_back(importance(value, band)); });
  std::nth_element(ranks.begin(), ranks.begin() + count, ranks.end(), std::greater<>());
  const double first_dropped = ranks[count];
  Index ties_kept = std::count(ranks.begin(), ranks.begin() + count, first_dropped);
  for_each_value(*result.store_, [&](auto& value, const Band& band) {
    const double rank = importance(value, band);
    if (rank < first_dropped || (rank == first_dropped && ties_kept-- <= 0)) value = 0;
  });
  return result;
}

Coefficients Coefficients::threshold(double threshold, Shrinkage shrinkage) const {
  require(threshold >= 0, "t=", threshold, ": must not be negative");
  Coefficients result = *this;
  for_each_value(*result.store_, [&](auto& value, const Band& band) {
    using T = std::remove_reference_t<decltype(value)>;
    if (band.low) return;
    if (std::abs(static_cast<double>(value)) <= threshold) {
      value = 0;
    } else if (shrinkage == Shrinkage::soft) {
      value -= value > 0 ? saturated<T>(threshold) : -saturated<T>(threshold);
    }
  });
  return result;
}

}  // namespace ondelet
