#include "ondelet/denoise.hpp"

#include <cstring>

#include "base/check.hpp"
#include "base/progress.hpp"
#include "restore/denoise/slabs.hpp"
#include "restore/images.hpp"

namespace ondelet::restore {
namespace {

constexpr Index kWorkingBytes = 200'000'000;
constexpr Index kMinTileSide = 128;
// The bands of a tile this large still stay near the core.
constexpr Index kTransformSide = 256;
// Gaussian noise passes this once in 500 million samples, so a larger estimate is the image's own.
constexpr float kMaxNoise = 6;

using Run = std::vector<PlaneStatistics>;

/// Denoises the tiles of one run of channels of one image.
class TileDenoiser {
 public:
  TileDenoiser(const Statistics& statistics, const Run& run, const ImageView& image)
      : estimator_(statistics.estimator()),
        group_passes_(statistics.settings.group_passes),
        run_(run),
        image_(image),
        whole_{0, 0, image.rows, image.cols} {}

  void denoise(const Rect& tile, const MutableImageView& out, const TaskContext& context) const {
    std::vector<PlaneRegion> noise;
    for (const PlaneStatistics& plane : run_) noise.push_back(first_estimate(plane, around(tile, 0), context));
    for (int pass = 0; pass < group_passes_ && !run_.empty(); ++pass) {
      noise = refined(std::move(noise), pass, around(tile, pass + 1), nth_part(context, pass + 1, group_passes_ + 1));
    }
    subtract(noise, tile, out);
  }

 private:
  /// What is needed of the image once `passes` are done.
  Rect around(const Rect& tile, int passes) const {
    return tile.grown((group_passes_ - passes) * kGroupReach).intersected(whole_);
  }

  PlaneRegion first_estimate(const PlaneStatistics& plane, const Rect& area, const TaskContext& context) const {
    PlaneRegion noise(area);
    const Tiling tiling(area, kTransformSide, kTransformSide);
    for (Index i = 0; i < tiling.count(); ++i) {
      const Rect part = tiling[i];
      Rect wide = part;
      wide.cols = std::max<Index>(part.cols, kernels::DenoiseKernels::kMinCount);
      const PlaneRegion noisy = read_component(plane.component, image_, wide.grown(estimator_.reach()));
      const PlaneRegion estimate = estimator_.noise(plane.directional, noisy, wide, context);
      for (Index y = part.top; y < part.bottom(); ++y) {
        std::copy_n(estimate.at(y, part.left), part.cols, noise.at(y, part.left));
      }
    }
    return noise;
  }

  std::vector<PlaneRegion> refined(std::vector<PlaneRegion> noise, int pass, const Rect& area,
                                   const TaskContext& context) const {
    const Rect wide = area.grown(kGroupReach);
    const Rect known = wide.intersected(whole_);
    std::vector<PlaneRegion> noisy(run_.size());
    std::vector<PlaneRegion> pilots(run_.size());
    std::vector<GroupPlane> planes;
    for (std::size_t p = 0; p < run_.size(); ++p) {
      noisy[p] = read_component(run_[p].component, image_, wide);
      pilots[p] = PlaneRegion(wide);
      for (Index y = known.top; y < known.bottom(); ++y) {
        std::transform(noisy[p].at(y, known.left), noisy[p].at(y, known.right()), noise[p].at(y, known.left),
                       pilots[p].at(y, known.left), std::minus<>());
      }
      pilots[p].mirror_borders(image_.rows, image_.cols);
      noise[p] = {};
      planes.push_back({&noisy[p], &pilots[p], &run_[p].autocorrelation});
    }
    return group_noise(planes, pass, whole_, area, context);
  }

  void subtract(const std::vector<PlaneRegion>& noise, const Rect& tile, const MutableImageView& out) const {
    const ImageView source = image_.crop(tile);
    const MutableImageView target = out.crop(tile);
    std::vector<double> row(tile.cols);
    for (Index c = 0; c < image_.channels; ++c) {
      const bool has_noise = std::any_of(run_.begin(), run_.end(),
                                         [&](const PlaneStatistics& p) { return p.component.to_channel[c] != 0; });
      for (Index y = 0; y < tile.rows; ++y) {
        if (!has_noise) {  // As bytes, since a double does not hold every integer.
          for (Index x = 0; x < tile.cols; ++x) std::memcpy(target.at(y, x, c), source.at(y, x, c), size_of(out.type));
          continue;
        }
        read_row(source, y, c, row.data());
        for (std::size_t p = 0; p < run_.size(); ++p) {
          const float* estimate = noise[p].at(tile.top + y, tile.left);
          const double weight = run_[p].component.to_channel[c];
          for (Index x = 0; x < tile.cols; ++x) {
            row[x] -= weight * std::max(-kMaxNoise, std::min(kMaxNoise, estimate[x]));
          }
        }
        write_row(row.data(), target, y, c);
      }
    }
  }

  DirectionalEstimator estimator_;
  int group_passes_;
  const Run& run_;
  ImageView image_;
  Rect whole_;
};

/// A bound on the memory that one thread takes for tiles of this size.
Index bytes_for_tile(const Statistics& statistics, const Rect& tile) {
  constexpr Index kBandsHeld = 36;
  constexpr Index kRegionsPerPlane = 5;
  const Rect grouped = tile.grown(kGroupReach * statistics.settings.group_passes);
  const Rect transformed =
      Rect{0, 0, std::min(grouped.rows, kTransformSide), std::min(grouped.cols, kTransformSide)}.grown(
          statistics.estimator().reach());
  const Index planes = std::min(statistics.settings.channels, kMaxMixed);
  return Index{sizeof(float)} *
         (kBandsHeld * transformed.rows * transformed.cols + kRegionsPerPlane * planes * grouped.rows * grouped.cols);
}

/// The same call, on no more threads than the working memory allows.
TaskContext within_memory(Execution execution, Index bytes_per_thread) {
  const Index most = std::max<Index>(1, kWorkingBytes / bytes_per_thread);
  execution.threads = static_cast<int>(std::min<Index>(TaskContext(execution).threads(), most));
  return TaskContext(execution);
}

/// Large tiles waste the least on margins; small ones keep more threads at work. No result depends on the choice.
Rect largest_tile(const Statistics& statistics, const Axes& axes, int threads) {
  const Index side = statistics.settings.group_passes > 0 ? 4 * kTransformSide : kTransformSide;
  Rect tile{0, 0, std::clamp<Index>(axes.rows, 1, side), std::clamp<Index>(axes.cols, 1, side)};
  while (std::max(tile.rows, tile.cols) > kMinTileSide) {
    const Index tiles = axes.images * Tiling({0, 0, axes.rows, axes.cols}, tile.rows, tile.cols).count();
    if (tiles >= threads && threads * bytes_for_tile(statistics, tile) <= kWorkingBytes) break;
    Index& longer = tile.rows >= tile.cols ? tile.rows : tile.cols;
    longer = halved(longer);
  }
  return tile;
}

/// `execution`, its progress going from `begin` to `end`.
Execution part_of(Execution execution, double begin, double end) {
  if (execution.progress) {
    execution.progress = [=, whole = execution.progress](double done) { whole(end - (1 - done) * (end - begin)); };
  }
  return execution;
}

void denoise_images(const Statistics& statistics, const Stack& source, const MutableStack& target,
                    const Execution& execution) {
  const Axes& axes = source.axes();
  const Rect tile = largest_tile(statistics, axes, TaskContext(execution).threads());
  const TaskContext context = within_memory(execution, bytes_for_tile(statistics, tile));
  const Tiling tiling({0, 0, axes.rows, axes.cols}, tile.rows, tile.cols);
  const auto runs = static_cast<Index>(statistics.runs.size());
  const Index tasks = axes.images * runs * tiling.count();
  context.parallel_for(tasks, [&](Index task) {
    const Index number = task / tiling.count() / runs;
    const Index run = task / tiling.count() % runs;
    const Index first = run * kMaxMixed;
    const Index count = std::min(kMaxMixed, axes.channels - first);
    TileDenoiser(statistics, statistics.runs[run], source.image(number).channel_range(first, count))
        .denoise(tiling[task % tiling.count()], target.image(number).channel_range(first, count),
                 context.threads() == 1 ? nth_part(context, task, tasks) : context.serial());
  });
}

Statistics estimated(const ArrayView& image, const DenoiseOptions& options, const Execution& execution) {
  constexpr Index kBytesPerThread = 14'000'000;
  const TaskContext context = within_memory(execution, kBytesPerThread);
  const bool slabs = options.volume || options.photon_noise || options.estimate_photon_noise;
  Statistics statistics = (slabs ? estimate_slab_statistics : estimate_statistics)(image, options, context);
  context.report(1);
  return statistics;
}

}  // namespace
}  // namespace ondelet::restore

namespace ondelet {

NoiseModel::NoiseModel(restore::Statistics statistics)
    : statistics_(std::make_shared<restore::Statistics>(std::move(statistics))) {}

NoiseModel::NoiseModel(const ArrayView& image, const DenoiseOptions& options, const Execution& execution)
    : NoiseModel(restore::estimated(image, options, execution)) {}

double NoiseModel::sigma() const { return statistics_->settings.sigma; }

Index NoiseModel::overlap() const {
  return round_up(statistics_->estimator().reach() + statistics_->settings.group_passes * restore::kGroupReach,
                  alignment());
}

Index NoiseModel::alignment() const { return statistics_->settings.group_passes > 0 ? restore::kGroupSpacing : 1; }

const std::optional<PhotonNoise>& NoiseModel::photon_noise() const { return statistics_->photon_noise; }

Index NoiseModel::slices() const { return statistics_->settings.slices; }

Effort NoiseModel::effort() const { return statistics_->settings.effort; }

void NoiseModel::denoise(const ArrayView& image, const MutableArrayView& out, const Execution& execution) const {
  const restore::Statistics& statistics = *statistics_;
  const Stack source = restore::input_stack("image", image);
  const Index channels = statistics.settings.channels / slices();
  require(source.axes().channels == channels, "image has ", source.axes().channels, " channels: must have the model's ",
          channels);
  const MutableStack target = restore::output_stack(out, image.type, image.shape);
  require(source.axes().samples() == 0 || out.data != image.data, "out is the image itself: must be other memory");
  restore::require_finite("image", source);

  if (slices() == 1 && !photon_noise()) {
    restore::denoise_images(statistics, source, target, execution);
    return;
  }
  restore::denoise_slabs(
      statistics, image, target, [&](const ArrayView& slab, const MutableArrayView& clean, Index number, Index count) {
        const auto share = [&](Index done) { return static_cast<double>(done) / static_cast<double>(count); };
        restore::denoise_images(statistics, restore::input_stack("image", slab),
                                restore::output_stack(clean, slab.type, slab.shape),
                                restore::part_of(execution, share(number), share(number + 1)));
      });
}

Bytes NoiseModel::save() const { return restore::save_statistics(*statistics_); }

NoiseModel NoiseModel::load(ByteView bytes) { return NoiseModel(restore::load_statistics(bytes)); }

void denoise(const ArrayView& image, const MutableArrayView& out, const DenoiseOptions& options,
             const Execution& execution) {
  constexpr double kModelShare = 0.1;
  NoiseModel(image, options, restore::part_of(execution, 0, kModelShare))
      .denoise(image, out, restore::part_of(execution, kModelShare, 1));
}

}  // namespace ondelet
