// Chapters 8 to 10: variable samples, stored one by one or by the DCT of each block's. Section 6.1 is the first of
// these with every pixel a sample.

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "base/integers.hpp"
#include "emd/sampling.hpp"
#include "methods/emd/coefficients.hpp"
#include "transform/dct/dct.hpp"

namespace ondelet::methods {
namespace {

using modes::kBlockSide;
using modes::SampledBlock;
using modes::Tile;

/// The magnitudes and the patterns.
constexpr Index kSampledWorkingBytes = 2;

enum class Kind { pixels, samples, sample_dct };

/// A value for each of a block's own samples.
template <class T>
struct BlockValues {
  std::array<T, kBlockSide * kBlockSide> values{};

  T& operator()(int i, int j) { return values[i * kBlockSide + j]; }
  PlaneView<T> view(const SampledBlock& block) { return {values.data(), block.rows(), block.cols(), kBlockSide}; }
};

/// What encoder and decoder both do with a block.
class BlockCoder {
 public:
  /// Stores or reads the settings. If `weighted`, sparser samples, which count for more pixels, get finer steps.
  BlockCoder(Kind kind, Symbols& symbols, double step, bool weighted, bool predicts, Plane<float>& rebuilt)
      : kind_(kind),
        symbols_(symbols),
        step_(symbols.step(step)),
        weighted_(symbols.field(weighted, 1) != 0),
        predicts_(symbols.field(predicts, 1) != 0),
        rebuilt_(rebuilt),
        patterns_(ceil_div(rebuilt.rows(), kBlockSide) + 1, ceil_div(rebuilt.cols(), kBlockSide) + 1, 0) {
    if (kind == Kind::sample_dct) {
      coefficients_.emplace(symbols, false);
    } else {
      magnitudes_ = Plane<std::uint8_t>(rebuilt.rows(), rebuilt.cols(), 0);
    }
  }

  template <class Visit>
  void for_each_block(const TaskContext& context, const Visit& visit) const {
    for (Index row = patterns_.rows() - 1; row-- > 0;) {
      for (Index col = patterns_.cols() - 1; col-- > 0;) visit(row, col);
      context.checkpoint();
    }
  }

  SampledBlock block(Index row, Index col, int pattern) const {
    return {rebuilt_.rows(), rebuilt_.cols(), row, col, pattern};
  }
  double step(const SampledBlock& block) const { return weighted_ ? step_ / block.pitch() : step_; }
  double base_step() const { return step_; }
  bool predicts() const { return predicts_; }
  CoefficientCoder& coefficients() { return *coefficients_; }

  /// Stores or reads a block's pattern and indices.
  SampledBlock code(Index row, Index col, int pattern, BlockValues<std::int32_t>& indices) {
    if (kind_ != Kind::pixels) {
      pattern = symbols_.code(Symbol::pattern, 4 * patterns_(row + 1, col) + patterns_(row, col + 1), pattern);
      patterns_(row, col) = static_cast<std::uint8_t>(pattern);
    }
    const SampledBlock coded = block(row, col, pattern);
    coefficients_ ? coefficients_->code(indices.view(coded)) : code_samples(coded, indices);
    return coded;
  }

  /// Fills in the samples from the last to the first. `index_for(i, j, prediction)` gives each one's index.
  template <class IndexFor>
  void restore_samples(const SampledBlock& block, Tile& samples, const IndexFor& index_for) const {
    const double size = step(block);
    for (int i = block.rows(); i-- > 0;) {
      const bool below = i + 1 < block.rows() || block.borrows_row();
      for (int j = block.cols(); j-- > 0;) {
        const bool beside = j + 1 < block.cols() || block.borrows_col();
        const double sides = samples[i + 1][j] + samples[i][j + 1];
        const double prediction = !predicts_ ? 0 : below && beside ? 0.7 * sides - 0.4 * samples[i + 1][j + 1] : sides;
        samples[i][j] = prediction + size * index_for(i, j, prediction);
      }
    }
  }

  /// What is taken from all samples before their DCT: the mean of the borrowed ones.
  double level(const SampledBlock& block, const Tile& samples) const {
    double sum = 0;
    for (int j = 0; j < block.cols(); ++j) sum += samples[block.rows()][j];
    for (int i = 0; i < block.rows(); ++i) sum += samples[i][block.cols()];
    const int count = (block.borrows_row() ? block.cols() : 0) + (block.borrows_col() ? block.rows() : 0);
    return predicts_ && count > 0 ? sum / count : 0;
  }

  void restore_dct(const SampledBlock& block, Tile& samples, const BlockValues<std::int32_t>& indices,
                   const TaskContext& context) const {
    BlockValues<float> values;
    const auto size = static_cast<float>(step(block));
    for (std::size_t i = 0; i < values.values.size(); ++i) values.values[i] = size * indices.values[i];
    if (indices.values != BlockValues<std::int32_t>{}.values) transform::inverse_dct(values.view(block), context);
    const double base = level(block, samples);
    for (int i = 0; i < block.rows(); ++i) {
      for (int j = 0; j < block.cols(); ++j) samples[i][j] = base + values(i, j);
    }
  }

 private:
  void code_samples(const SampledBlock& block, BlockValues<std::int32_t>& indices) {
    Tile around = block.borrowed(magnitudes_.view());
    for (int i = block.rows(); i-- > 0;) {
      for (int j = block.cols(); j-- > 0;) {
        // Whole numbers below 2^10, so this is exact.
        const auto activity = static_cast<int>(2 * (around[i + 1][j] + around[i][j + 1]) + around[i + 1][j + 1]);
        const int context = 8 * std::min(block.pitch(), 4) + activity_class(activity);
        indices(i, j) = symbols_.code(Symbol::amplitude, context, indices(i, j));
        around[i][j] = std::min(std::abs(indices(i, j)), 127);
      }
    }
    // Other blocks look at the first row and column only.
    const Rect& area = block.area();
    for (int y = 0; y < area.rows; ++y)
      magnitudes_(area.top + y, area.left) = static_cast<std::uint8_t>(around[y / block.pitch()][0]);
    for (int x = 0; x < area.cols; ++x)
      magnitudes_(area.top, area.left + x) = static_cast<std::uint8_t>(around[0][x / block.pitch()]);
  }

  Kind kind_;
  Symbols& symbols_;
  double step_;
  bool weighted_;
  bool predicts_;
  const Plane<float>& rebuilt_;
  Plane<std::uint8_t> patterns_;
  Plane<std::uint8_t> magnitudes_;
  std::optional<CoefficientCoder> coefficients_;
};

MethodOptions decode_samples(Kind kind, Symbols& symbols, Plane<float>& rebuilt, const TaskContext& context) {
  BlockCoder coder(kind, symbols, 0, false, false, rebuilt);
  double sampled = 0;
  coder.for_each_block(context, [&](Index row, Index col) {
    BlockValues<std::int32_t> indices;
    const SampledBlock block = coder.code(row, col, 0, indices);
    sampled += block.rows() * block.cols();
    Tile samples = block.borrowed(rebuilt.view());
    if (kind == Kind::sample_dct) {
      coder.restore_dct(block, samples, indices, context);
    } else {
      coder.restore_samples(block, samples, [&](int i, int j, double) { return indices(i, j); });
    }
    block.write(block.interpolated(samples), rebuilt.view());
  });
  return {{"step", coder.base_step()},
          {"predicted", coder.predicts()},
          {"share", sampled / static_cast<double>(rebuilt.size())}};
}

class SampledEncoder final : public ComponentEncoder {
 public:
  SampledEncoder(Kind kind, const EmdSettings& settings, PlaneView<const double> mode, const TaskContext& context)
      : kind_(kind), settings_(settings) {
    if (kind != Kind::pixels) patterns_ = modes::choose_patterns(mode, settings.zero_zone, context);
  }

  /// Without prediction, as in the thesis, and with it.
  Variants variants() const override { return {0, 1, settings_.lagrangian ? 1 : 0}; }

  void encode(const CodingParams& params, SymbolList& symbols, Plane<float>& rebuilt,
              const TaskContext& context) override {
    // A block's DCT has six times the range of its samples.
    const double gain = kind_ == Kind::sample_dct && settings_.levels > 0 ? kBlockSide : 1;
    const double step = gain * wanted_step(settings_, params, params.target);
    BlockCoder coder(kind_, symbols, step, settings_.lagrangian && settings_.levels == 0, params.variant == 1, rebuilt);
    coder.for_each_block(context, [&](Index row, Index col) {
      Tile wanted{};
      coder.block(row, col, 0).pick(params.target, wanted);
      const auto tried = [&](int pattern) {
        return try_block(coder, coder.block(row, col, pattern), wanted, params, rebuilt, context);
      };
      const int proposed = kind_ == Kind::pixels ? 0 : patterns_(row, col);
      int pattern = proposed;
      Candidate best = tried(pattern);
      for (const int move : {1, -1}) {
        if (kind_ == Kind::pixels || !settings_.lagrangian || pattern != proposed) break;
        // No denser pattern can win against one whose whole cost is a few bits.
        for (int next = pattern + move; next >= 0 && next < 4 && (move > 0 || best.cost > 4 * params.lambda());
             next += move) {
          const Candidate candidate = tried(next);
          if (candidate.cost >= best.cost) continue;
          best = candidate;
          pattern = next;
        }
      }
      coder.code(row, col, pattern, best.indices).write(best.pixels, rebuilt.view());
    });
  }

 private:
  struct Candidate {
    BlockValues<std::int32_t> indices;
    Tile pixels{};
    double cost = 0;
  };

  Candidate try_block(BlockCoder& coder, const SampledBlock& block, const Tile& wanted, const CodingParams& params,
                      const Plane<float>& rebuilt, const TaskContext& context) const {
    Tile samples = block.borrowed(rebuilt.view());
    Tile ideal = samples;
    settings_.lagrangian ? block.fit(wanted, ideal) : block.pick(params.target, ideal);
    Candidate candidate;
    double bits = 0;
    if (kind_ == Kind::sample_dct) {
      bits = quantize_dct(coder, block, ideal, params, candidate.indices, context);
      coder.restore_dct(block, samples, candidate.indices, context);
    } else {
      const Quantizer quantizer = quantizer_for(settings_, coder.step(block));
      coder.restore_samples(block, samples, [&](int i, int j, double prediction) {
        candidate.indices(i, j) = quantizer.index(ideal[i][j] - prediction);
        bits += estimated_bits(settings_.code == Code::fixed ? 2 : candidate.indices(i, j));
        return candidate.indices(i, j);
      });
    }
    candidate.pixels = block.interpolated(samples);
    candidate.cost = params.lambda() * bits;
    for (Index y = 0; y < block.area().rows; ++y) {
      for (Index x = 0; x < block.area().cols; ++x) {
        candidate.cost += (candidate.pixels[y][x] - wanted[y][x]) * (candidate.pixels[y][x] - wanted[y][x]);
      }
    }
    return candidate;
  }

  /// Returns the estimated bits, where they are needed.
  double quantize_dct(BlockCoder& coder, const SampledBlock& block, const Tile& ideal, const CodingParams& params,
                      BlockValues<std::int32_t>& indices, const TaskContext& context) const {
    BlockValues<float> values;
    const double level = coder.level(block, ideal);
    for (int i = 0; i < block.rows(); ++i) {
      for (int j = 0; j < block.cols(); ++j) values(i, j) = static_cast<float>(ideal[i][j] - level);
    }
    transform::forward_dct(values.view(block), context);
    const double steered = settings_.levels > 0 ? params.step : 0;
    const Quantizer quantizer =
        quantizer_for(settings_, coder.step(block), settings_.threshold > 0 ? settings_.threshold : steered);
    for (int i = 0; i < block.rows(); ++i) {
      for (int j = 0; j < block.cols(); ++j) indices(i, j) = quantizer.index(values(i, j));
    }
    if (!settings_.lagrangian) return 0;
    const double lambda = params.lambda() / (block.pitch() * block.pitch());
    return coder.coefficients().trim(values.view(block), indices.view(block), quantizer.step, lambda);
  }

  Kind kind_;
  EmdSettings settings_;
  Plane<std::uint8_t> patterns_;
};

template <Kind kind>
ComponentCoder coder_of() {
  return {[](const EmdSettings& settings, PlaneView<const double> mode, bool /*finest*/,
             const TaskContext& context) -> std::unique_ptr<ComponentEncoder> {
            return std::make_unique<SampledEncoder>(kind, settings, mode, context);
          },
          [](Symbols& symbols, Plane<float>& rebuilt, const TaskContext& context) {
            return decode_samples(kind, symbols, rebuilt, context);
          },
          kSampledWorkingBytes};
}

}  // namespace

ComponentCoder pixel_coder() { return coder_of<Kind::pixels>(); }
ComponentCoder sample_coder() { return coder_of<Kind::samples>(); }
ComponentCoder sample_dct_coder() { return coder_of<Kind::sample_dct>(); }

}  // namespace ondelet::methods
