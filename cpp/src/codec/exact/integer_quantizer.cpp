#include <algorithm>
#include <optional>

#include "codec/exact/sample_quantizer.hpp"

namespace ondelet::codec::exact {
namespace {

constexpr std::uint64_t mask_of(Index bits) { return ~std::uint64_t{0} >> (64 - bits); }

/// Cells of 2e + 1 values, one of them centred on zero. `nodata` cuts its cell into three parts, each with its own key.
/// Works on levels: samples counted from the least that the bit depth allows.
class IntegerQuantizer final : public SampleQuantizer {
 public:
  explicit IntegerQuantizer(const container::StreamFormat& format)
      : mask_(mask_of(8 * size_of(format.type))),
        top_(mask_of(format.bit_depth)),
        bias_(is_signed_integer(format.type) ? top_ / 2 + 1 : 0) {
    constexpr double kWidestRadius = 0x1p61;
    if (format.type != SampleType::boolean) {
      radius_ = static_cast<std::uint64_t>(std::min(format.max_error, kWidestRadius));
    }
    step_ = 2 * radius_ + 1;
    phase_ = (radius_ + step_ - bias_ % step_) % step_;
    if (format.nodata && level_of(*format.nodata) <= top_) {
      nodata_ = level_of(*format.nodata);
      nodata_key_ = cell_of(*nodata_) + 1;
    }
  }

  void to_keys(Row& samples, Row& keys) const override {
    if (radius_ == 0) {
      std::transform(samples.begin(), samples.end(), keys.begin(),
                     [bias = bias_, mask = mask_](std::uint64_t sample) { return (sample + bias) & mask; });
      return;
    }
    std::transform(samples.begin(), samples.end(), keys.begin(), [this](std::uint64_t sample) {
      const std::uint64_t level = level_of(sample);
      return cell_of(level) + (nodata_ && level >= *nodata_) + (nodata_ && level > *nodata_);
    });
    samples = keys;
    to_samples(samples);
  }

  void to_samples(Row& keys) const override {
    if (radius_ != 0) {
      for (std::uint64_t& key : keys) key = level_at(key);
    }
    const std::uint64_t bias = bias_;
    const std::uint64_t mask = mask_;
    for (std::uint64_t& level : keys) level = (level - bias) & mask;
  }

 private:
  std::uint64_t level_of(std::uint64_t sample) const { return (sample + bias_) & mask_; }
  std::uint64_t cell_of(std::uint64_t level) const { return level / step_ + (level % step_ + phase_ >= step_); }

  /// The cell's centre, or the level nearest to it that this key stands for.
  std::uint64_t level_at(std::uint64_t key) const {
    std::uint64_t least = 0;
    std::uint64_t most = top_;
    if (nodata_) {
      if (key == nodata_key_) return *nodata_;
      if (key < nodata_key_) {
        most = *nodata_ - 1;
        if (*nodata_ == 0) return most;
      } else {
        least = *nodata_ + 1;
        if (*nodata_ == top_) return top_;
        key -= 2;
      }
    }
    // The centre is key * step + radius - phase, which may lie below 0 or beyond 2^64.
    if (key == 0) return std::clamp(radius_ - std::min(radius_, phase_), least, most);
    std::uint64_t centre = 0;
    const bool beyond = __builtin_mul_overflow(key - 1, step_, &centre) ||
                        __builtin_add_overflow(centre, step_ + radius_ - phase_, &centre);
    return beyond ? most : std::clamp(centre, least, most);
  }

  std::uint64_t mask_;
  std::uint64_t top_;
  std::uint64_t bias_;
  std::uint64_t radius_ = 0;
  std::uint64_t step_;
  /// How far level 0 lies into its cell.
  std::uint64_t phase_;
  std::optional<std::uint64_t> nodata_;
  std::uint64_t nodata_key_ = 0;
};

}  // namespace

std::unique_ptr<SampleQuantizer> integer_quantizer(const container::StreamFormat& format) {
  return std::make_unique<IntegerQuantizer>(format);
}

}  // namespace ondelet::codec::exact
