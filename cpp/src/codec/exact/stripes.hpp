#pragma once

#include <array>
#include <vector>

#include "codec/exact/planes.hpp"
#include "codec/exact/simd/predictor.hpp"

namespace ondelet::codec::exact {

/// Distributes a tile's rows out to the lanes, stripe by stripe. So that lanes do not idle, a narrow tile is read down
/// its columns, and a flat one is cut into strips that lie one under another.
class StripeLayout {
 public:
  StripeLayout(Index rows, Index cols);

  Index count() const;
  /// The longest row of a stripe.
  int width() const { return width_; }
  /// From one pixel of a lane to the next, in the plane.
  Index stride() const { return col_stride_; }

  struct Lane {
    Index start = 0;
    int width = 0;
  };
  Lane lane(Index stripe, int number) const;

 private:
  Index rows_;
  Index cols_;
  Index row_stride_;
  Index col_stride_ = 1;
  Index strips_;
  int width_;
};

/// Holds one stripe of a plane at a time in the kernels' skewed form, with the rows above it and its borders.
class SkewedStripe {
 public:
  SkewedStripe(const StripeLayout& layout, const predictor::Kernels& kernels);
  SkewedStripe(const SkewedStripe&) = delete;
  SkewedStripe(SkewedStripe&&) = default;

  static Index memory(Index width);

  const predictor::Stripe& stripe() const { return stripe_; }
  /// Where in the plane the pixel of `lane` at step `t` lies.
  Index position(int lane, int t) const { return starts_[lane] + (t - predictor::kLag * lane) * layout_.stride(); }
  int steps() const { return steps_; }
  /// Where the neighbours `down` and `right` of the pixels of step 0 lie.
  const std::uint32_t* value(int down, int right) const;
  const float* error(int down, int right) const;

  /// Moves on to a stripe; they come in order. The first one's border is `corner`, the plane's first symbol.
  void open(Index number, std::uint32_t corner);
  /// Pads the end of a stripe whose steps are done, for the planes that will be predicted from it.
  void close();
  void read(const std::vector<std::uint32_t>& plane);
  void write(std::vector<std::uint32_t>& plane) const;
  /// Makes a stripe that was read fit to predict from, without coding it.
  void complete();

 private:
  template <class Visit>
  void for_each_pixel(Visit visit) const;

  StripeLayout layout_;
  const predictor::Kernels& kernels_;
  std::vector<predictor::Column> columns_;
  predictor::Stripe stripe_{};
  std::array<Index, predictor::kRows> starts_{};
  int steps_ = 0;
};

}  // namespace ondelet::codec::exact
