#pragma once

#include <cstdint>
#include <functional>
#include <numeric>
#include <type_traits>
#include <vector>

#include "base/task_context.hpp"
#include "ondelet/transforms.hpp"

namespace ondelet::transform {

using Shape = std::vector<Index>;

inline Index product(const Shape& shape) {
  return std::accumulate(shape.begin(), shape.end(), Index{1}, std::multiplies<>());
}

/// Calls `visit(T{})` for the type T of some coefficients.
template <bool integers, class Visit>
void visit_coefficient_type(SampleType type, const Visit& visit) {
  if constexpr (integers) {
    if (type == SampleType::int32) return visit(std::int32_t{});
    if (type == SampleType::int64) return visit(std::int64_t{});
  }
  if (type == SampleType::float32) return visit(float{});
  return visit(double{});
}

/// A transform whose choices are all made, for a number of packed items of one shape: the signals, images or volumes
/// that the axes left untransformed count. Its coefficients are packed band by band, and within a band item by item.
class Basis {
 public:
  struct Place {
    Index offset;
    /// Of one item's part.
    Shape shape;
  };

  explicit Basis(Index items) : items_(items) {}
  virtual ~Basis() = default;

  Index items() const { return items_; }
  Index size() const { return size_; }
  const std::vector<Band>& bands() const { return bands_; }
  const Place& place(std::size_t band) const { return places_[band]; }
  Index band_size(std::size_t band) const { return items_ * product(places_[band].shape); }

  /// Samples and coefficients are both of `type`.
  virtual void analyze(SampleType type, const void* samples, void* coefficients, const TaskContext& context) const = 0;
  virtual void synthesize(SampleType type, const void* coefficients, void* samples,
                          const TaskContext& context) const = 0;
  virtual std::vector<Index> positions(std::size_t /*band*/) const {
    throw ArgumentError("positions: only the bands of decimated directionlets have them");
  }

 protected:
  /// Returns the band's offset. An empty one is not listed.
  Index add_band(Band band, Shape shape) {
    const Index offset = size_;
    if (product(shape) == 0) return offset;
    size_ += items_ * product(shape);
    bands_.push_back(std::move(band));
    places_.push_back({offset, std::move(shape)});
    return offset;
  }

 private:
  Index items_;
  Index size_ = 0;
  std::vector<Band> bands_;
  std::vector<Place> places_;
};

/// Passes both calls on to the templates `forward` and `backward` of `Derived`.
template <class Derived, bool integers = false>
class TypedBasis : public Basis {
 public:
  void analyze(SampleType type, const void* samples, void* coefficients, const TaskContext& context) const final {
    visit_coefficient_type<integers>(type, [&](auto zero) {
      using T = decltype(zero);
      static_cast<const Derived*>(this)->forward(static_cast<const T*>(samples), static_cast<T*>(coefficients),
                                                 context);
    });
  }
  void synthesize(SampleType type, const void* coefficients, void* samples, const TaskContext& context) const final {
    visit_coefficient_type<integers>(type, [&](auto zero) {
      using T = decltype(zero);
      static_cast<const Derived*>(this)->backward(static_cast<const T*>(coefficients), static_cast<T*>(samples),
                                                  context);
    });
  }

 private:
  friend Derived;
  explicit TypedBasis(Index items) : Basis(items) {}
};

template <class T>
PlaneView<T> packed_plane(T* data, Index rows, Index cols) {
  return {data, rows, cols, cols};
}

/// Runs `task(item, context)` for each item, with progress from within a single one.
inline void for_items(Index items, const TaskContext& context,
                      const std::function<void(Index, const TaskContext&)>& task) {
  if (items == 1) {
    task(0, context);
  } else if (items > 1) {
    context.parallel_for(items, [&](Index item) { task(item, context.silent()); });
  }
}

}  // namespace ondelet::transform
