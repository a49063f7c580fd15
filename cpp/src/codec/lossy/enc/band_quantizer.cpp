#include "codec/lossy/enc/band_quantizer.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <numeric>

#include "codec/lossy/band_predictor.hpp"
#include "codec/lossy/block_coder.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::codec::lossy {
namespace {

using kernels::TrellisStrip;

/// Every column starts in state 0.
TrellisStrip starting_strip() {
  TrellisStrip strip{};
  for (int state = 1; state < kMaxStates; ++state) std::fill_n(strip.costs[state], kStrip, 1e30F);
  return strip;
}

int cheapest_state(const TrellisStrip& strip, int states, int lane) {
  int best = 0;
  for (int state = 1; state < states; ++state) best = strip.costs[state][lane] < strip.costs[best][lane] ? state : best;
  return best;
}

}  // namespace

BandQuantizer::BandQuantizer(TileContext& context, const QuantizerTuning& tuning)
    : context_(context),
      tuning_(tuning),
      kernels_(kernels::active<kernels::QuantizerKernels>()),
      trellis_(context.params().model->trellis),
      originals_(scratch_.take<float>(context.scan().map_size())) {
  const Index size = context.scan().map_size();
  maps_.stride = context.scan().stride();
  maps_.originals = originals_;
  maps_.errors = scratch_.take<float>(size);
  if (trellis_ == 0) return;
  maps_.targets = scratch_.take<float>(size);
  maps_.paths = scratch_.take<std::int32_t>(size);
  maps_.zeros = scratch_.take<std::int8_t>(size);
}

Blocks BandQuantizer::quantize(int plane, int detail, PlaneView<const float> coefficients) {
  const DiagonalScan& band = context_.scan(detail);
  const std::uint32_t strips = load(plane, detail, coefficients);
  Blocks blocks(band);
  for_each_block(band, [&](int row, int strip) {
    if ((strips >> strip & 1) == 0) return;
    const int first = DiagonalScan::first_diagonal(row, strip);
    const float* targets = originals_ + band.at(first, 0) + strip * kStrip;
    if (kernels_.surplus(targets, band.stride(), band.end_diagonal(row, strip) - first, tuning_.floor) >
        tuning_.min_surplus) {
      blocks.add(row, strip);
    }
  });
  if (blocks.empty()) return blocks;
  std::fill_n(maps_.errors, context_.scan().map_size(), 0.0F);
  for (int search = 0; trellis_ != 0 && search < tuning_.searches; ++search) search_trellis(plane, detail, blocks);
  return blocks;
}

void BandQuantizer::list_values(const Diagonal& diagonal, const kernels::Group* logits, std::int32_t* values) const {
  if (trellis_ == 0) {
    kernels_.advance[0](diagonal, maps_, {logits, kListStride, tuning_.lambda}, nullptr, values);
    return;
  }
  for (int n = 0; n < diagonal.count; ++n) {
    std::memcpy(values + n * kStrip, maps_.paths + diagonal.offset + diagonal.strips[n], kStrip * sizeof *values);
  }
}

std::uint32_t BandQuantizer::load(int plane, int detail, PlaneView<const float> coefficients) {
  const DiagonalScan& tile = context_.scan();
  // A band as large as the tile overwrites all that the last one left in the strips that it reads.
  if ((plane == 0 && detail == 0) || coefficients.rows < tile.rows() || coefficients.cols < tile.cols()) {
    std::fill_n(originals_, tile.map_size(), 0.0F);
  }
  const auto band = static_cast<transform::Orientation>(detail + 1);
  const float step = context_.params().step(context_.level(), plane, band);
  std::uint32_t strips = 0;
  for (int x = 0; x < coefficients.cols && coefficients.rows > 0; x += kStrip) {
    const auto columns = std::min<Index>(kStrip, coefficients.cols - x);
    const float peak =
        kernels_.peak(coefficients.data + x, coefficients.stride, coefficients.rows, columns) * (1 / step);
    if (peak * peak <= tuning_.floor) continue;
    skew(coefficients, x / kStrip, step, tile, originals_);
    if (const float* scales = context_.skewed_scales(plane)) {
      const Index first = tile.at(0, x);
      kernels_.divide(originals_ + first, scales + first, tile.stride(), coefficients.rows + 2 * (columns - 1));
    }
    strips |= 1U << x / kStrip;
  }
  for (int i = 0; i < 2; ++i) {
    maps_.overlaps_across[i] = tuning_.feedback * kOverlaps[band != transform::kLH][i];
    maps_.overlaps_down[i] = tuning_.feedback * kOverlaps[band != transform::kHL][i];
  }
  return strips;
}

// The network runs once, beside the search, and takes the end of each column's best path so far as its context.
//
// The search goes a row of blocks at a time, and then decides on each block. Skipping one costs the squares of its
// targets and coding it the best path's cost; `excess` has added up the difference. A skipped block has no symbols, so
// its columns must be in the states that they had before it: `before_block` keeps those costs, and is rolled back to.
// The path bits of a skipped block are never read, since tracing passes over it too.
void BandQuantizer::search_trellis(int plane, int detail, Blocks& blocks) {
  const DiagonalScan& band = context_.scan(detail);
  const Trellis trellis = kTrellises[trellis_];
  ONDELET_ASSERT(trellis.states > 1 && band.strips() <= kMaxStrips);
  const BlockCoder block_coder(context_, plane, detail);
  BandPredictor predictor(context_, plane, detail);
  alignas(64) std::array<TrellisStrip, kMaxStrips> strips;
  alignas(64) std::array<TrellisStrip, kMaxStrips> before_block;
  alignas(64) std::array<std::int32_t, kLargestTile> list;
  std::fill_n(strips.begin(), band.strips(), starting_strip());
  std::copy_n(strips.begin(), band.strips(), before_block.begin());

  for (int row = 0; row < band.block_rows(); ++row) {
    walk_block_row(band, row, blocks.mask(row), [&](int /*diagonal_index*/, const Diagonal& diagonal) {
      const kernels::Rates rates{predictor.predict(diagonal), kListStride, tuning_.lambda};
      kernels_.advance[trellis_](diagonal, maps_, rates, strips.data(), list.data());
      predictor.record(diagonal, list.data());
    });
    for (int strip = 0; strip < band.strips(); ++strip) {
      if (!blocks.has(row, strip)) continue;
      float* excess = strips[strip].excess;
      const float flag_bits = static_cast<float>(block_coder.skip_logit(blocks, row, strip) - 128) / 8;
      const bool pays = std::accumulate(excess, excess + kStrip, tuning_.lambda * flag_bits) < -tuning_.min_block_gain;
      std::fill_n(excess, kStrip, 0.0F);
      if (!pays) blocks.remove(row, strip);
      std::memcpy((pays ? before_block : strips)[strip].costs, (pays ? strips : before_block)[strip].costs,
                  trellis.states * sizeof(float) * kStrip);
    }
  }

  for (int x = 0; x < band.strips() * kStrip; ++x)
    list[x] = cheapest_state(strips[x / kStrip], trellis.states, x % kStrip);
  const auto trace = [&](int /*diagonal_index*/, const Diagonal& diagonal) {
    kernels_.trace(diagonal, maps_, trellis, list.data());
  };
  for (int row = band.block_rows() - 1; row >= 0; --row) walk_block_row(band, row, blocks.mask(row), trace, true);
}

}  // namespace ondelet::codec::lossy
