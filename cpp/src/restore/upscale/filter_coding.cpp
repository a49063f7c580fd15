#include "restore/upscale/filter_coding.hpp"

#include <cmath>

#include "base/check.hpp"
#include "base/portable_math.hpp"
#include "base/samples.hpp"
#include "entropy/adaptive.hpp"
#include "rd/prune.hpp"
#include "rd/search.hpp"

namespace ondelet::restore {
namespace {

// The step is 2^(code / 4 - 48).
constexpr int kStepBits = 8;
constexpr double kStepsPerOctave = 4;
constexpr double kMinStepPower = -48;
// The slope of a uniform quantiser at a high rate.
constexpr double kLambdaPerSquaredStep = kLn2 / 6;
constexpr double kLargestIndex = 1e9;

double step_of(std::uint64_t code) {
  return portable_exp2(static_cast<double>(code) / kStepsPerOctave + kMinStepPower);
}

using Indices = std::array<std::int64_t, kMaxInputs>;

/// Shared by the bands of an octave: there are too few filters to learn more.
struct Models {
  static constexpr int kHeights = 4;

  entropy::AdaptiveBit& split(const FilterNode& node) { return splits[std::min(node.height, kHeights) - 1]; }
  /// By the sizes of the two indices before.
  entropy::AdaptiveInteger& index(const Indices& indices, int k) {
    if (k == 0) return magnitudes[0];
    const auto size = [&](int j) { return std::min<std::int64_t>(std::abs(indices[std::max(j, 0)]), 3); };
    return magnitudes[1 + (size(k - 1) + size(k - 2) + 1) / 2];
  }

  std::array<entropy::AdaptiveBit, kHeights> splits;
  /// By whether the leaf before had a filter.
  std::array<entropy::AdaptiveBit, 2> present;
  bool was_present = false;
  std::array<entropy::AdaptiveInteger, 5> magnitudes;
};

/// A filter as it would be sent.
struct Choice {
  Indices indices{};
  bool present = false;
  /// λ times its bits, less the squared error that it saves.
  double cost = 0;
};

Choice quantized(const Filter& filter, int inputs, double step, double lambda) {
  // About what the adaptive models come to.
  const auto bits = [](std::int64_t index) { return index == 0 ? 0.8 : 2.8 + 1.6 * (bit_width(index) - 1); };
  Choice choice{{}, true, lambda};
  for (int k = 0; k < inputs; ++k) {
    const double size = std::abs(filter[k]);
    const auto cost = [&](std::int64_t index) {
      const double rebuilt = static_cast<double>(index) * step;
      return rebuilt * (rebuilt - 2 * size) + lambda * bits(index);
    };
    const auto below = static_cast<std::int64_t>(std::min(kLargestIndex, size / step));
    const std::int64_t index = cost(below + 1) < cost(below) ? below + 1 : below;
    choice.indices[k] = filter[k] < 0 ? -index : index;
    choice.cost += cost(index);
  }
  return choice.cost < 0 ? choice : Choice{};
}

}  // namespace

class FilterCoder::Writer {
 public:
  Writer(const FilterCoder& owner, double lambda) : owner_(owner), lambda_(lambda) {
    const double wanted = (portable_log2(lambda / kLambdaPerSquaredStep) / 2 - kMinStepPower) * kStepsPerOctave;
    const auto code = static_cast<std::uint64_t>(std::clamp(wanted + 0.5, 0.0, (1 << kStepBits) - 1.0));
    step_ = step_of(code);
    coder_.encode_bits(code, kStepBits);
  }

  void write(const BandFilters& band, const std::vector<Filter>& fits) {
    constexpr double kFlagBits = 1;
    std::vector<rd::PrunedNode> tree;
    for (const FilterNode& node : band.nodes()) {
      const std::optional<bool> forced = owner_.forced_split(node);
      const double as_leaf = quantized(fits[tree.size()], band.inputs(), step_, lambda_).cost + lambda_ * kFlagBits;
      tree.push_back({node.first_child, forced == false ? 0 : node.children, forced == true ? HUGE_VAL : as_leaf,
                      forced ? 0 : lambda_ * kFlagBits});
    }
    rd::prune(tree);
    write(band, fits, tree, 0);
  }

  Bytes finish() { return any_ ? coder_.finish() : Bytes(); }

 private:
  void write(const BandFilters& band, const std::vector<Filter>& fits, const std::vector<rd::PrunedNode>& tree, int n) {
    const FilterNode& node = band.nodes()[n];
    if (!owner_.forced_split(node)) models_.split(node).encode(coder_, tree[n].split);
    if (tree[n].split) {
      for (int i = 0; i < node.children; ++i) write(band, fits, tree, node.first_child + i);
    } else if (owner_.quantized_) {
      const Choice choice = quantized(fits[n], band.inputs(), step_, lambda_);
      models_.present[models_.was_present].encode(coder_, choice.present);
      models_.was_present = choice.present;
      for (int k = 0; k < band.inputs() && choice.present; ++k) {
        models_.index(choice.indices, k).encode_signed(coder_, choice.indices[k]);
      }
      any_ |= choice.present;
    } else {
      for (int k = 0; k < band.inputs(); ++k) {
        const auto value = static_cast<float>(std::clamp(fits[n][k], -1e30, 1e30));
        coder_.encode_bits(load_sample<std::uint32_t>(&value), 32);
      }
      any_ = true;
    }
  }

  const FilterCoder& owner_;
  double lambda_;
  double step_;
  entropy::RangeEncoder coder_;
  Models models_;
  bool any_ = false;
};

class FilterCoder::Reader {
 public:
  Reader(const FilterCoder& owner, ByteView bytes)
      : owner_(owner), coder_(bytes), step_(step_of(coder_.decode_bits(kStepBits))) {}

  void read(const BandFilters& band, int n, std::vector<NodeFilter>& filters) {
    const FilterNode& node = band.nodes()[n];
    const std::optional<bool> forced = owner_.forced_split(node);
    if (forced ? *forced : models_.split(node).decode(coder_)) {
      for (int i = 0; i < node.children; ++i) read(band, node.first_child + i, filters);
      return;
    }
    if (owner_.quantized_) {
      models_.was_present = models_.present[models_.was_present].decode(coder_);
      if (!models_.was_present) return;
    }
    Filter filter{};
    Indices indices{};
    for (int k = 0; k < band.inputs(); ++k) {
      if (owner_.quantized_) {
        indices[k] = models_.index(indices, k).decode_signed(coder_);
        filter[k] = static_cast<double>(indices[k]) * step_;
      } else {
        const auto bits = static_cast<std::uint32_t>(coder_.decode_bits(32));
        filter[k] = load_sample<float>(&bits);
        check_bitstream(std::isfinite(filter[k]), "a filter is not finite");
      }
    }
    filters.push_back({n, filter});
  }

 private:
  const FilterCoder& owner_;
  entropy::RangeDecoder coder_;
  double step_;
  Models models_;
};

FilterCoder::FilterCoder(const HintOptions& options, const std::vector<BandFilters>& bands)
    : bands_(bands), quantized_(options.quantize), height_(height_of(options)) {}

std::optional<bool> FilterCoder::forced_split(const FilterNode& node) const {
  if (height_) return node.height > *height_;
  if (node.height == 0) return false;
  return std::nullopt;
}

Bytes FilterCoder::encode(const std::vector<std::vector<Filter>>& fits, double lambda, std::optional<Index> max_bytes,
                          const TaskContext& context) const {
  const auto written = [&](double price) {
    context.checkpoint();
    Writer writer(*this, price);
    for (std::size_t b = 0; b < bands_.size(); ++b) writer.write(bands_[b], fits[b]);
    return writer.finish();
  };
  if (!max_bytes) return written(lambda);

  rd::Search search;
  search.goal = static_cast<double>(*max_bytes);
  search.tolerance = search.goal / 500;
  search.guess = lambda;
  search.least = lambda / 100;  // By then the filters are as good as unquantised.
  search.most = lambda * 1e12;
  search.trials = 20;
  Bytes trial;
  Bytes kept;
  const auto size = [&](double price) { return static_cast<double>((trial = written(price)).size()); };
  return rd::search(search, size, [&] { kept = trial; }).met ? kept : Bytes();
}

std::vector<std::vector<NodeFilter>> FilterCoder::decode(ByteView bytes) const {
  std::vector<std::vector<NodeFilter>> filters(bands_.size());
  Reader reader(*this, bytes);
  for (std::size_t b = 0; b < bands_.size() && bytes.size > 0; ++b) reader.read(bands_[b], 0, filters[b]);
  return filters;
}

}  // namespace ondelet::restore
