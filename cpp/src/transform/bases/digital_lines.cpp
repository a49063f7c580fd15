#include "transform/bases/digital_lines.hpp"

#include <algorithm>
#include <cstdlib>

#include "base/buffer.hpp"
#include "base/integers.hpp"
#include "base/progress.hpp"
#include "transform/bases/frame.hpp"
#include "transform/bases/separable_tree.hpp"
#include "transform/undecimated.hpp"

namespace ondelet::transform {
namespace {

template <class T>
constexpr SampleType kTypeOf = std::is_same_v<T, float> ? SampleType::float32 : SampleType::float64;

/// The lines of one direction.
class LineLayout {
 public:
  LineLayout(Direction direction, Index rows, Index cols)
      : steep_(std::abs(direction.y) > std::abs(direction.x)), cols_(cols) {
    const Direction slope = steep_ ? Direction{direction.y, direction.x} : direction;
    count_ = steep_ ? cols : rows;
    for (Index i = 0; i < (steep_ ? rows : cols); ++i) {
      const Index rounded_up = -floor_div((slope.x < 0 ? slope.y : -slope.y) * i, std::abs(slope.x));
      shifts_.push_back(floor_mod(rounded_up, count_));
    }
  }

  Index count() const { return count_; }
  Index length() const { return static_cast<Index>(shifts_.size()); }
  Index pixel(Index line, Index i) const {
    const Index across = line + shifts_[i] - (line + shifts_[i] >= count_ ? count_ : 0);
    return steep_ ? i * cols_ + across : across * cols_ + i;
  }

  /// Calls `visit(in_images, in_lines)` for each sample.
  template <class Visit>
  void for_each(Index items, const Visit& visit) const {
    for (Index line = 0; line < items * count_; ++line) {
      const Index image = line / count_ * count_ * length();
      for (Index i = 0, own = line % count_; i < length(); ++i) visit(image + pixel(own, i), line * length() + i);
    }
  }

 private:
  bool steep_;
  Index cols_;
  Index count_;
  std::vector<Index> shifts_;
};

class DigitalLines : public TypedBasis<DigitalLines> {
 public:
  DigitalLines(const DirectionletOptions& options, int levels, Index items, Index rows, Index cols)
      : TypedBasis(items), samples_(items * rows * cols), undecimated_(options.undecimated) {
    for (const Direction direction : options.directions) {
      const LineLayout lines(direction, rows, cols);
      const Index signals = items * lines.count();
      const Wavelet& wavelet = options.wavelet;
      std::shared_ptr<const Basis> basis =
          undecimated_ ? separable_frame({wavelet, undecimated_mode(wavelet)}, signals, {lines.length()}, levels)
                       : SeparableTree::pyramid(wavelet, signals, {lines.length()}, levels);
      parts_.push_back({lines, size(), basis});
      for (std::size_t i = 0; i < basis->bands().size(); ++i) {
        Band band = basis->bands()[i];
        band.name = text(parts_.size() - 1, ":", band.name);
        band.norm /= static_cast<double>(options.directions.size());
        add_band(band, {lines.count(), basis->place(i).shape[0]});
        owners_.push_back(parts_.size() - 1);
      }
    }
  }

  template <class T>
  void forward(const T* samples, T* coefficients, const TaskContext& context) const {
    Buffer<T> lined(samples_);
    for (std::size_t i = 0; i < parts_.size(); ++i) {
      parts_[i].lines.for_each(items(), [&](Index pixel, Index place) { lined.data()[place] = samples[pixel]; });
      parts_[i].basis->analyze(kTypeOf<T>, lined.data(), coefficients + parts_[i].offset,
                               nth_part(context, i, parts_.size()));
    }
  }

  template <class T>
  void backward(const T* coefficients, T* samples, const TaskContext& context) const {
    Buffer<T> lined(samples_);
    std::fill_n(samples, samples_, T{0});
    const T weight = 1 / static_cast<T>(parts_.size());
    for (std::size_t i = 0; i < parts_.size(); ++i) {
      parts_[i].basis->synthesize(kTypeOf<T>, coefficients + parts_[i].offset, lined.data(),
                                  nth_part(context, i, parts_.size()));
      parts_[i].lines.for_each(items(),
                               [&](Index pixel, Index place) { samples[pixel] += weight * lined.data()[place]; });
    }
  }

  std::vector<Index> positions(std::size_t band) const override {
    const LineLayout& lines = parts_[owners_[band]].lines;
    const Index spacing = undecimated_ ? 1 : Index{1} << bands()[band].level;
    const Index first = bands()[band].low ? 0 : spacing / 2;
    std::vector<Index> result;
    for (Index line = 0; line < lines.count(); ++line) {
      for (Index i = first; i < lines.length(); i += spacing) result.push_back(lines.pixel(line, i));
    }
    return result;
  }

 private:
  struct Part {
    LineLayout lines;
    Index offset;
    std::shared_ptr<const Basis> basis;
  };

  Index samples_;
  bool undecimated_;
  std::vector<Part> parts_;
  /// The part of each band.
  std::vector<std::size_t> owners_;
};

}  // namespace

std::shared_ptr<Basis> digital_lines_basis(const DirectionletOptions& options, int levels, Index items, Index rows,
                                           Index cols) {
  return std::make_shared<DigitalLines>(options, levels, items, rows, cols);
}

}  // namespace ondelet::transform
