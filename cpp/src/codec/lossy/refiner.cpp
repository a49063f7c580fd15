#include "codec/lossy/refiner.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "simd/dispatch.hpp"

namespace ondelet::codec::lossy {
namespace {

using kernels::Group;

/// A 3x3 neighbourhood reaches this many steps either way.
constexpr int kReach = 3;
constexpr int kRingSteps = 8;
/// An output counts 64ths of a step from 128.
constexpr float kCorrectionUnit = 1.0F / 64;
constexpr Group kNoCorrection = 0x80808080;

/// The last few diagonals of one layer's input, each with a strip to spare at either end.
class Ring {
 public:
  /// `reads` are those of the layer that it feeds.
  Ring(Scratch& scratch, int groups, int strips, const std::vector<int>& reads)
      : groups_(groups), stride_((strips + 2) * kStrip), data_(scratch.take<Group>(kRingSteps * groups * stride_)) {
    std::fill_n(data_, kRingSteps * groups * stride_, 0);
    for (int step = 0; step < kRingSteps; ++step) {
      for (const int read : reads) {
        const int down = read / groups / 3 - 1;
        const int across = read / groups % 3 - 1;
        taps_.push_back(at(step + down + 2 * across) + read % groups * stride_ + across);
      }
    }
  }

  Index stride() const { return stride_; }
  /// Column 0 of the first group.
  Group* at(int step) const { return data_ + (step & (kRingSteps - 1)) * groups_ * stride_ + kStrip; }
  const Group* const* neighbourhood(int step) const {
    return &taps_[(step & (kRingSteps - 1)) * (taps_.size() / kRingSteps)];
  }

  /// Zeros the strips of a diagonal that are not about to be written.
  void keep_only(int step, std::uint32_t strips) {
    std::uint32_t& written = written_[step & (kRingSteps - 1)];
    for (std::uint32_t stale = written & ~strips; stale != 0; stale &= stale - 1) {
      for (int group = 0; group < groups_; ++group) {
        std::fill_n(at(step) + group * stride_ + __builtin_ctz(stale) * kStrip, kStrip, 0);
      }
    }
    written = strips;
  }

  void clear_column(int step, int column) const {
    for (int group = 0; group < groups_; ++group) at(step)[group * stride_ + column] = 0;
  }

 private:
  int groups_;
  Index stride_;
  Group* data_;
  std::vector<const Group*> taps_;
  std::array<std::uint32_t, kRingSteps> written_{};
};

/// The layers run down the tile together, each `kReach` steps behind the one before.
class Pipeline {
 public:
  Pipeline(TileContext& context, const Blocks& blocks)
      : kernels_(kernels::active<kernels::NetworkKernels>()),
        network_(context.params().model->refiner),
        tile_(context.wavefront()),
        blocks_(blocks),
        taps_(context.locate(network_, 0)),
        ahead_(context.places_ahead(network_, 0)),
        first_biases_(network_.first_biases(context.params().situation(context.level(), 0, 0))) {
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
    for (int step = -kReach; step < tile_.steps() + layers * kReach; ++step) {
      gather(step);
      for (int layer = 0; layer < layers; ++layer) convolve(layer, step - (layer + 1) * kReach);
      scatter(step - layers * kReach, corrections);
    }
  }

 private:
  std::uint32_t strips_at(int step) const {
    if (step < 0 || step >= tile_.steps() || tile_.first(step) >= tile_.end(step)) return 0;
    const std::uint32_t inside = (2U << (tile_.end(step) - 1) / kStrip) - (1U << tile_.first(step) / kStrip);
    return blocks_.mask(step / kBlockSteps) & inside;
  }

  /// Calls `work(first, end)` for each run of columns of a step's strips.
  template <class Work>
  void for_each_run(int step, Work work) const {
    for (std::uint32_t strips = strips_at(step); strips != 0;) {
      const std::uint32_t carried = strips + (strips & (0 - strips));
      work(__builtin_ctz(strips) * kStrip, __builtin_ctz(carried) * kStrip);
      strips &= carried;
    }
  }

  /// The inputs are read up to one sample outside the tile, where the maps hold zeros.
  void gather(int step) {
    if (step >= tile_.steps() + kReach) return;
    if ((blocks_.mask((step - kReach) / kBlockSteps) | blocks_.mask((step + kReach) / kBlockSteps)) == 0) return;
    const int first = std::max(-1, (step - tile_.rows() + 1) >> 1);
    const int end = std::min(tile_.cols(), (step + 1) >> 1) + 1;
    int strips[kMaxStrips + 1];
    Diagonal diagonal{tile_.at(step, 0), first, end, strips, 0};
    for (int column = first; column < end; column += kStrip) strips[diagonal.count++] = column;
    prefetch(ahead_, diagonal);
    kernels_.gather(taps_.data(), network_.magnitudes.data(), network_.input_groups(), diagonal,
                    rings_[0].at(step) + first, rings_[0].stride());
  }

  /// A layer's outputs count as zero outside the tile and outside the refined blocks.
  void convolve(int index, int step) {
    Ring& out = rings_[index + 1];
    out.keep_only(step, strips_at(step));
    kernels::NetworkLayer layer = network_.layers[index].view();
    if (index == 0) layer.biases = first_biases_.data();
    for_each_run(step, [&](int first, int end) {
      kernels_.layer(layer, rings_[index].neighbourhood(step), first, end - first, out.at(step), out.stride());
      if (first < tile_.first(step)) out.clear_column(step, tile_.first(step) - 1);
      if (end > tile_.end(step)) out.clear_column(step, tile_.end(step));
    });
  }

  void scatter(int step, const std::vector<PlaneView<Group>>& corrections) const {
    for_each_run(step, [&](int run_first, int run_end) {
      const int first = std::max(run_first, tile_.first(step));
      const int end = std::min(run_end, tile_.end(step));
      const Group* source = rings_.back().at(step);
      for (const PlaneView<Group> plane : corrections) {
        Index place = (step - 2 * first) * plane.stride + first;
#pragma GCC unroll 4
        for (int x = first; x < end; ++x, place += 1 - 2 * plane.stride) plane.data[place] = source[x];
        source += rings_.back().stride();
      }
    });
  }

  const kernels::NetworkKernels& kernels_;
  const Network& network_;
  Wavefront tile_;
  const Blocks& blocks_;
  std::vector<const std::int8_t*> taps_;
  std::vector<const std::int8_t*> ahead_;
  std::vector<std::int16_t> first_biases_;
  Scratch scratch_;
  std::vector<Ring> rings_;
};

}  // namespace

Blocks refined_blocks(const TileContext& context) {
  Blocks blocks(context.wavefront());
  for_each_block(context.wavefront(), [&](int row, int strip) {
    bool wanted = false;
    for (int plane = 0; plane < context.params().planes; ++plane) {
      for (int detail = 0; detail < kDetails; ++detail) wanted |= context.coded(plane, detail).has(row, strip);
      for (const int map : {kCurveAcross, kCurveDown}) {
        wanted |= context.curve(plane, map, row, strip).peak >= context.params().model->refined_curve;
      }
    }
    if (wanted) blocks.add(row, strip);
  });
  return blocks;
}

void refine(TileContext& context, const PerPlane<Bands>& bands) {
  const CodingParams& params = context.params();
  const Wavefront& tile = context.wavefront();
  // The network has never seen a plane that is split along one axis only.
  if (context.level() >= params.model->refined_levels || context.wavefront(kDetails - 1).steps() == 0) return;
  const Blocks blocks = refined_blocks(context);
  if (blocks.empty()) return;

  Scratch scratch;
  std::vector<PlaneView<Group>> corrections(params.planes == 1 ? 1 : params.model->refiner.layers.back().outputs / 4);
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
      for (Index y = 0; y < target.rows; ++y) {
        kernels.add_channel(corrections[group].row(y), channel, scale, target.cols, target.row(y));
      }
    }
  }
}

}  // namespace ondelet::codec::lossy
