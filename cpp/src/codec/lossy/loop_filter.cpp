#include "codec/lossy/loop_filter.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "simd/dispatch.hpp"

namespace ondelet::codec::lossy {
namespace {

using kernels::Group;

/// A 3x3 neighbourhood reaches this many diagonals either way.
constexpr int kReach = 3;
constexpr int kRingDiagonals = 8;
/// An output counts 64ths of a step from 128.
constexpr float kCorrectionUnit = 1.0F / 64;
constexpr Group kNoCorrection = 0x80808080;

/// The last few diagonals of one layer's input, each with a strip to spare at either end.
class Ring {
 public:
  /// `reads` are those of the layer that it feeds.
  Ring(Scratch& scratch, int groups, int strips, const std::vector<int>& reads)
      : groups_(groups), stride_((strips + 2) * kStrip), data_(scratch.take<Group>(kRingDiagonals * groups * stride_)) {
    std::fill_n(data_, kRingDiagonals * groups * stride_, 0);
    for (int diagonal_index = 0; diagonal_index < kRingDiagonals; ++diagonal_index) {
      for (const int read : reads) {
        const int down = read / groups / 3 - 1;
        const int across = read / groups % 3 - 1;
        taps_.push_back(at(diagonal_index + down + 2 * across) + read % groups * stride_ + across);
      }
    }
  }

  Index stride() const { return stride_; }
  /// Column 0 of the first group.
  Group* at(int diagonal_index) const {
    return data_ + (diagonal_index & (kRingDiagonals - 1)) * groups_ * stride_ + kStrip;
  }
  const Group* const* neighbourhood(int diagonal_index) const {
    return &taps_[(diagonal_index & (kRingDiagonals - 1)) * (taps_.size() / kRingDiagonals)];
  }

  /// Zeros the strips of a diagonal that are not about to be written.
  void keep_only(int diagonal_index, std::uint32_t strips) {
    std::uint32_t& written = written_[diagonal_index & (kRingDiagonals - 1)];
    for (std::uint32_t stale = written & ~strips; stale != 0; stale &= stale - 1) {
      for (int group = 0; group < groups_; ++group) {
        std::fill_n(at(diagonal_index) + group * stride_ + __builtin_ctz(stale) * kStrip, kStrip, 0);
      }
    }
    written = strips;
  }

  void clear_column(int diagonal_index, int column) const {
    for (int group = 0; group < groups_; ++group) at(diagonal_index)[group * stride_ + column] = 0;
  }

 private:
  int groups_;
  Index stride_;
  Group* data_;
  std::vector<const Group*> taps_;
  std::array<std::uint32_t, kRingDiagonals> written_{};
};

/// The layers run down the tile together, each `kReach` diagonals behind the one before.
class Pipeline {
 public:
  Pipeline(TileContext& context, const Blocks& blocks)
      : kernels_(kernels::active<kernels::NetworkKernels>()),
        network_(context.params().model->loop_filters[context.level()].network),
        tile_(context.scan()),
        blocks_(blocks),
        taps_(context.locate(network_, 0)),
        ahead_(context.places_ahead(network_, 0)),
        first_biases_(network_.first_biases(context.params().subband_features(context.level(), 0, 0))) {
    int groups = network_.input_groups();
    for (const Layer& layer : network_.layers) {
      rings_.emplace_back(scratch_, groups, tile_.strips(), layer.reads);
      groups = layer.outputs / 4;
    }
    rings_.emplace_back(scratch_, groups, tile_.strips(), std::vector<int>());
  }

  /// Writes each group of outputs to its own plane, where there are any.
  void run(const std::vector<PlaneView<Group>>& corrections) {
    const int layers = static_cast<int>(network_.layers.size());
    for (int diagonal_index = -kReach; diagonal_index < tile_.diagonals() + layers * kReach; ++diagonal_index) {
      gather(diagonal_index);
      for (int layer = 0; layer < layers; ++layer) convolve(layer, diagonal_index - (layer + 1) * kReach);
      scatter(diagonal_index - layers * kReach, corrections);
    }
  }

 private:
  std::uint32_t strips_at(int diagonal_index) const {
    if (diagonal_index < 0 || diagonal_index >= tile_.diagonals() ||
        tile_.first(diagonal_index) >= tile_.end(diagonal_index))
      return 0;
    const std::uint32_t inside =
        (2U << (tile_.end(diagonal_index) - 1) / kStrip) - (1U << tile_.first(diagonal_index) / kStrip);
    return blocks_.mask(diagonal_index / kBlockDiagonals) & inside;
  }

  /// Calls `work(first, end)` for each run of columns of a diagonal's strips.
  template <class Work>
  void for_each_run(int diagonal_index, Work work) const {
    for (std::uint32_t strips = strips_at(diagonal_index); strips != 0;) {
      const std::uint32_t carried = strips + (strips & (0 - strips));
      work(__builtin_ctz(strips) * kStrip, __builtin_ctz(carried) * kStrip);
      strips &= carried;
    }
  }

  /// The inputs are read up to one sample outside the tile, where the maps hold zeros.
  void gather(int diagonal_index) {
    if (diagonal_index >= tile_.diagonals() + kReach) return;
    if ((blocks_.mask((diagonal_index - kReach) / kBlockDiagonals) |
         blocks_.mask((diagonal_index + kReach) / kBlockDiagonals)) == 0)
      return;
    const int first = std::max(-1, (diagonal_index - tile_.rows() + 1) >> 1);
    const int end = std::min(tile_.cols(), (diagonal_index + 1) >> 1) + 1;
    int strips[kMaxStrips + 1];
    Diagonal diagonal{tile_.at(diagonal_index, 0), first, end, strips, 0};
    for (int column = first; column < end; column += kStrip) strips[diagonal.count++] = column;
    prefetch(ahead_, diagonal);
    kernels_.gather(taps_.data(), network_.magnitudes.data(), network_.input_groups(), diagonal,
                    rings_[0].at(diagonal_index) + first, rings_[0].stride());
  }

  /// A layer's outputs count as zero outside the tile and outside the filtered blocks.
  void convolve(int index, int diagonal_index) {
    Ring& out = rings_[index + 1];
    out.keep_only(diagonal_index, strips_at(diagonal_index));
    kernels::NetworkLayer layer = network_.layers[index].view();
    if (index == 0) layer.biases = first_biases_.data();
    for_each_run(diagonal_index, [&](int first, int end) {
      kernels_.layer(layer, rings_[index].neighbourhood(diagonal_index), first, end - first, out.at(diagonal_index),
                     out.stride());
      if (first < tile_.first(diagonal_index)) out.clear_column(diagonal_index, tile_.first(diagonal_index) - 1);
      if (end > tile_.end(diagonal_index)) out.clear_column(diagonal_index, tile_.end(diagonal_index));
    });
  }

  void scatter(int diagonal_index, const std::vector<PlaneView<Group>>& corrections) const {
    for_each_run(diagonal_index, [&](int run_first, int run_end) {
      const int first = std::max(run_first, tile_.first(diagonal_index));
      const int end = std::min(run_end, tile_.end(diagonal_index));
      const Group* source = rings_.back().at(diagonal_index);
      for (const PlaneView<Group> plane : corrections) {
        Index place = (diagonal_index - 2 * first) * plane.stride + first;
#pragma GCC unroll 4
        for (int x = first; x < end; ++x, place += 1 - 2 * plane.stride) plane.data[place] = source[x];
        source += rings_.back().stride();
      }
    });
  }

  const kernels::NetworkKernels& kernels_;
  const Network& network_;
  DiagonalScan tile_;
  const Blocks& blocks_;
  std::vector<const std::int8_t*> taps_;
  std::vector<const std::int8_t*> ahead_;
  std::vector<std::int16_t> first_biases_;
  Scratch scratch_;
  std::vector<Ring> rings_;
};

}  // namespace

int filtered_planes(const TileContext& context) {
  const std::vector<LoopFilter>& filters = context.params().model->loop_filters;
  // The network has never seen a plane that is split along one axis only.
  if (context.level() >= static_cast<int>(filters.size()) || context.scan(kDetails - 1).diagonals() == 0) return 0;
  return filters[context.level()].network.layers.back().outputs == 4 ? 1 : context.params().planes;
}

Blocks filtered_blocks(TileContext& context) {
  const int planes = filtered_planes(context);
  for (int plane = 0; plane < planes; ++plane) context.describe_low(plane);
  Blocks blocks(context.scan());
  for_each_block(context.scan(), [&](int row, int strip) {
    bool wanted = false;
    for (int plane = 0; plane < planes; ++plane) {
      for (int detail = 0; detail < kDetails; ++detail) wanted |= context.coded(plane, detail).has(row, strip);
      for (const int map : {kCurveAcross, kCurveDown}) {
        wanted |= context.curve(plane, map, row, strip).peak >=
                  context.params().model->loop_filters[context.level()].least_curve;
      }
    }
    if (wanted) blocks.add(row, strip);
  });
  return blocks;
}

void apply_loop_filter(TileContext& context, const PerPlane<Bands>& bands) {
  const CodingParams& params = context.params();
  const DiagonalScan& tile = context.scan();
  const Blocks blocks = filtered_blocks(context);
  if (blocks.empty()) return;

  Scratch scratch;
  std::vector<PlaneView<Group>> corrections(
      params.planes == 1 ? 1 : params.model->loop_filters[context.level()].network.layers.back().outputs / 4);
  for (PlaneView<Group>& plane : corrections) {
    plane = scratch.take_plane<Group>(tile.rows(), tile.cols());
    std::fill_n(plane.data, plane.rows * plane.stride, kNoCorrection);
  }
  Pipeline(context, blocks).run(corrections);

  const auto& kernels = kernels::active<kernels::NetworkKernels>();
  for (std::size_t group = 0; group < corrections.size(); ++group) {
    for (int channel = 0; channel < 4; ++channel) {
      const auto [plane, band] = kCorrected[4 * group + channel];
      const float scale = params.step(context.level(), plane, band) * kCorrectionUnit;
      const PlaneView<float>& target = bands[plane][band];
      const PlaneView<const float> scales = context.scales(plane);
      for (Index y = 0; y < target.rows; ++y) {
        kernels.add_channel(corrections[group].row(y), channel, scale, scales.row(y), target.cols, target.row(y));
      }
    }
  }
}

}  // namespace ondelet::codec::lossy
