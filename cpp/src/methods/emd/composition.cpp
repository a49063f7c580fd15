#include "methods/emd/composition.hpp"

#include <algorithm>
#include <limits>

#include "base/check.hpp"
#include "base/integers.hpp"
#include "emd/input.hpp"
#include "emd/sifting.hpp"
#include "methods/stream.hpp"
#include "restore/simd/sums.hpp"
#include "simd/dispatch.hpp"
#include "transform/planes.hpp"

namespace ondelet::methods {
namespace {

constexpr int kCountBits = bit_width(kMaxComponents);
/// The tables of a Fourier transform, for each sample of the longer side.
constexpr Index kBytesPerLine = 1024;
constexpr int kRoughTrials = 3;
constexpr int kFineTrials = 6;
constexpr double kStepRatios[] = {1, 2, 4, 8};
/// Of the progress.
constexpr double kSiftingShare = 0.6;

/// A column is coded as a row, so that both are signals.
Plane<float> transposed_if(bool column, Plane<float> plane) {
  return column ? transform::transposed<float>(plane) : std::move(plane);
}

template <class To, class From>
Plane<To> converted(const Plane<From>& plane) {
  Plane<To> result(plane.rows(), plane.cols());
  for (Index y = 0; y < plane.rows(); ++y) std::copy_n(plane.row(y), plane.cols(), result.row(y));
  return result;
}

void add(Plane<float>& sum, const Plane<float>& term, float sign = 1) {
  for (Index y = 0; y < sum.rows(); ++y) {
    for (Index x = 0; x < sum.cols(); ++x) sum(y, x) += sign * term(y, x);
  }
}

double squared_error(PlaneView<const float> a, PlaneView<const float> b) {
  double sum = 0;
  for (Index y = 0; y < a.rows; ++y) {
    sum += kernels::active<kernels::SumKernels>().squared_distance(a.row(y), b.row(y), a.cols);
  }
  return sum;
}

/// What a trial is free to change.
enum class SearchScope {
  /// The variant and the step of every component.
  everything,
  /// Every step, and the variant of the finest component.
  steps,
  /// The step of the finest component; the others stay as they are.
  finest_step
};

/// How the bits are shared out in one trial.
struct Allocation {
  /// Zero where there is no target, and each component's settings give its own.
  double step = 1;
  /// The step of every component but the finest, in units of `step`. The finest mends their errors, so it can exceed 1.
  double step_ratio = 1;
  SearchScope scope = SearchScope::everything;
};

struct Coded {
  SymbolList symbols;
  Plane<float> rebuilt;
  double error = 0;
  /// Counted only for Lagrangian choices.
  double bits = 0;

  double cost(double step) const { return error + CodingParams{{}, step}.lambda() * bits; }
};

/// Levels give the step, and Lagrangian choices take their slope from it; by rule, nothing more is dropped. Where a
/// block size or a threshold sets the quality, amplitudes are kept to one grey level.
double step_without_target(const EmdSettings& settings, PlaneView<const float> target) {
  constexpr double kNegligible = 1.0 / 2048;
  if (settings.levels == 0) return 1;
  return settings.lagrangian ? std::max(wanted_step(settings, {}, target), kNegligible) : kNegligible;
}

/// One plane, decomposed once and coded as often as the search needs.
class PlaneEncoder {
 public:
  PlaneEncoder(const Composition& method, const std::vector<EmdSettings>& each, Plane<float> plane,
               const TaskContext& context)
      : settings_(each.front()), plane_(std::move(plane)) {
    EmdOptions options;
    options.envelope = plane_.rows() == 1 ? Envelope::cubic : settings_.envelope;
    options.max_imfs = method.split != Split::all_modes ? 1 : settings_.imfs > 0 ? settings_.imfs : usual_imfs();
    const Plane<double> samples = converted<double>(plane_);
    modes::Modes modes = modes::Sifter(options, plane_.rows(), plane_.cols()).decompose(samples, context);
    const auto push = [&](const Plane<double>& part, const Plane<double>& mode, const EmdSettings& settings,
                          bool finest) {
      auto encoder = (finest ? method.finest : method.others).encoder(settings, mode, finest, context.silent());
      const int variant = encoder->variants().usual;
      components_.push_back({converted<float>(part), settings, std::move(encoder), variant});
    };
    if (method.split == Split::none) {
      push(samples, modes.imfs.empty() ? modes.residue : modes.imfs[0].samples, settings_, true);
      return;
    }
    push(modes.residue, modes.residue, each.back(), modes.imfs.empty());
    for (; !modes.imfs.empty(); modes.imfs.pop_back()) {
      const EmdSettings& settings = each[std::min(modes.imfs.size(), each.size()) - 1];
      push(modes.imfs.back().samples, modes.imfs.back().samples, settings, modes.imfs.size() == 1);
    }
  }

  bool has_layers() const { return components_.size() > 1; }

  Coded encode(const Allocation& allocation, const TaskContext& context) {
    if (allocation.scope != SearchScope::finest_step) {
      coarse_ = {{}, zeros()};
      coarse_.symbols.field(static_cast<std::int32_t>(components_.size()), kCountBits);
      target_ = zeros();
      for (auto component = components_.begin(); component + 1 != components_.end(); ++component) {
        add(target_, component->samples);
        const bool explores = allocation.scope == SearchScope::everything;
        const Coded coded = best_of(*component, {target_, allocation.step * allocation.step_ratio}, explores, context);
        append(coded, coarse_);
        add(target_, coded.rebuilt, -1);
        if (!settings_.feedback) target_ = zeros();
      }
      add(target_, components_.back().samples);
    }
    Coded all{coarse_.symbols, Plane<float>::copy_of(coarse_.rebuilt), 0, coarse_.bits};
    append(
        best_of(components_.back(), {target_, allocation.step}, allocation.scope != SearchScope::finest_step, context),
        all);
    all.error = squared_error(plane_, all.rebuilt);
    return all;
  }

 private:
  struct Component {
    Plane<float> samples;
    EmdSettings settings;
    std::unique_ptr<ComponentEncoder> encoder;
    /// The best so far, where the next trial starts.
    int variant;
  };

  int usual_imfs() const { return std::min(kMaxComponents - 1, 2 * bit_width(std::max(plane_.rows(), plane_.cols()))); }
  Plane<float> zeros() const { return {plane_.rows(), plane_.cols(), 0}; }

  static void append(const Coded& coded, Coded& all) {
    all.symbols.append(coded.symbols);
    add(all.rebuilt, coded.rebuilt);
    all.bits += coded.bits;
  }

  /// Walks from the component's variant for as long as the cost falls, and leaves the component out if that is cheaper.
  Coded best_of(Component& component, CodingParams params, bool explores, const TaskContext& context) const {
    if (params.step == 0) params.step = step_without_target(component.settings, params.target);
    const auto tried = [&](int variant) {
      Coded coded{{}, zeros()};
      params.variant = variant;
      coded.symbols.field(1, 1);
      coded.symbols.code(Symbol::section, 0, 0);
      component.encoder->encode(params, coded.symbols, coded.rebuilt, context);
      coded.error = squared_error(params.target, coded.rebuilt);
      if (settings_.lagrangian) coded.bits = 8 * static_cast<double>(coded.symbols.bytes(settings_.code).size());
      return coded;
    };
    const Variants variants = component.encoder->variants();
    const int start = component.variant;
    Coded best = tried(start);
    for (const int move : {-1, 1}) {
      if (!explores || !settings_.lagrangian || component.variant != start) break;
      for (int next = start + move; next >= variants.first && next <= variants.last; next += move) {
        Coded coded = tried(next);
        if (coded.cost(params.step) >= best.cost(params.step)) break;
        best = std::move(coded);
        component.variant = next;
      }
    }
    Coded absent{{}, zeros()};
    absent.symbols.field(0, 1);
    absent.error = squared_error(params.target, absent.rebuilt);
    return best.cost(params.step) < absent.error ? std::move(best) : std::move(absent);
  }

  /// For what all components share.
  EmdSettings settings_;
  Plane<float> plane_;
  std::vector<Component> components_;
  /// All components but the finest, as last coded, and what is left for the finest.
  Coded coarse_;
  Plane<float> target_;
};

/// Makes trials of a whole image, and remembers the one that serves the job's target best.
class ImageEncoder {
 public:
  ImageEncoder(const Composition& method, const std::vector<EmdSettings>& settings, const container::EncodeJob& job,
               const TaskContext& context)
      : job_(job),
        code_(settings.front().code),
        search_(job.target == container::Target::fixed ? rd::Search{} : step_search(job)),
        context_(context.part(kSiftingShare, 1)) {
    Planes planes = read_planes(job);
    modes::check_image_size(job.format.rows, job.format.cols);
    const double share = kSiftingShare / static_cast<double>(planes.size());
    for (Plane<float>& plane : planes) {
      const double done = share * static_cast<double>(planes_.size());
      planes_.emplace_back(method, settings, transposed_if(job.format.cols == 1, std::move(plane)),
                           context.part(done, done + share));
    }
  }

  bool has_layers() const {
    return std::any_of(planes_.begin(), planes_.end(), [](const PlaneEncoder& plane) { return plane.has_layers(); });
  }

  struct Trial {
    /// The size or the PSNR.
    double measure = 0;
    double cost = 0;
  };

  Trial encode(const Allocation& allocation) {
    std::vector<Coded> coded(planes_.size());
    context_.silent().parallel_for(static_cast<Index>(coded.size()),
                                   [&](Index i) { coded[i] = planes_[i].encode(allocation, context_.silent()); });
    SymbolList symbols;
    Planes rebuilt;
    double cost = 0;
    for (Coded& plane : coded) {
      symbols.append(plane.symbols);
      rebuilt.push_back(transposed_if(job_.format.cols == 1, std::move(plane.rebuilt)));
      cost += plane.cost(allocation.step);
    }
    Bytes piece = symbols.bytes(code_);
    const auto size = static_cast<double>(piece.size());
    const double psnr = psnr_of(job_, rebuilt);
    const bool sized = search_.bound == rd::Bound::size_at_most;
    const std::pair faults(std::max(0.0, sized ? size - search_.goal : search_.goal - psnr), sized ? -psnr : size);
    if (best_.pieces.empty() || faults < best_faults_) {
      best_ = {{std::move(piece)}, psnr};
      best_faults_ = faults;
    }
    work_left_ *= 0.85;
    context_.report(1 - work_left_);
    return {sized ? size : psnr, cost};
  }

  /// Moves the allocation's step towards the target, and returns whether that can be met.
  bool steer(Allocation& allocation, int trials) {
    search_.trials = trials;
    const rd::Found found = rd::search(search_, [&](double step) {
      allocation.step = step;
      return encode(allocation).measure;
    });
    search_.guess = allocation.step = found.parameter;
    return found.met;
  }

  container::EncodedStream take_best() { return std::move(best_); }

 private:
  const container::EncodeJob& job_;
  Code code_;
  rd::Search search_;
  TaskContext context_;
  double work_left_ = 1;
  std::vector<PlaneEncoder> planes_;
  container::EncodedStream best_;
  /// By how much it misses the target, and then how poor or large it is.
  std::pair<double, double> best_faults_;
};

/// Planes are rebuilt one at a time, each with one component in hand.
void reserve_working_memory(const Composition& method, const container::DecodeJob& job) {
  const container::StreamFormat& format = job.format;
  const Index working = sizeof(float) + std::max(method.finest.working_bytes, method.others.working_bytes);
  job.reserve_memory(working * format.rows * format.cols + kBytesPerLine * std::max(format.rows, format.cols));
}

/// Adds a plane's components to it, and returns their settings, finest first.
std::vector<MethodOptions> read_plane(const Composition& method, Symbols& symbols, Plane<float>& plane,
                                      const TaskContext& context) {
  const int count = symbols.field(0, kCountBits);
  check_bitstream(method.split == Split::all_modes || count <= (method.split == Split::none ? 1 : 2),
                  "there are too many components");
  std::vector<MethodOptions> components(count);
  for (int k = count; k-- > 0;) {
    const bool stored = symbols.field(0, 1) != 0;
    if (stored) {
      symbols.code(Symbol::section, 0, 0);
      Plane<float> component(plane.rows(), plane.cols(), 0);
      components[k] = (k == 0 ? method.finest : method.others).decode(symbols, component, context);
      add(plane, component);
    }
    components[k]["stored"] = stored;
    components[k]["component"] = method.split == Split::none ? "image"
                                 : k + 1 == count            ? "residue"
                                                             : text("IMF ", k + 1);
  }
  return components;
}

}  // namespace

// A rough search finds the neighbourhood of the target, and the variants that suit it. The ratio of the steps is chosen
// there, by Lagrangian cost. Each choice makes the rate jump, so the last search moves the finest step alone.
container::EncodedStream encode_components(const Composition& method, const std::vector<EmdSettings>& settings,
                                           const container::EncodeJob& job, const TaskContext& context) {
  ImageEncoder encoder(method, settings, job, context);
  if (job.target == container::Target::fixed) {
    encoder.encode({0});
    return encoder.take_best();
  }
  const bool layered = settings.front().feedback && encoder.has_layers();
  Allocation allocation;
  if (!settings.front().lagrangian) {
    encoder.steer(allocation, 2 * kRoughTrials + kFineTrials);
    return encoder.take_best();
  }
  allocation.step_ratio = layered ? kStepRatios[1] : 1;
  if (!encoder.steer(allocation, kRoughTrials)) return encoder.take_best();
  if (layered) {
    double least_cost = std::numeric_limits<double>::infinity();
    for (const double step_ratio : kStepRatios) {
      if (const double cost = encoder.encode({allocation.step, step_ratio, SearchScope::steps}).cost;
          cost < least_cost) {
        least_cost = cost;
        allocation.step_ratio = step_ratio;
      }
    }
  }
  if (encoder.has_layers()) {
    encoder.steer(allocation, kRoughTrials);
    encoder.encode(allocation);
  }
  allocation.scope = SearchScope::finest_step;
  encoder.steer(allocation, kFineTrials);
  return encoder.take_best();
}

void decode_components(const Composition& method, const container::DecodeJob& job, const TaskContext& context) {
  const container::StreamFormat& format = job.format;
  reserve_working_memory(method, job);
  decode_piece(job, sizeof(float), [&](ByteView piece) {
    modes::check_image_size(format.rows, format.cols);
    const std::unique_ptr<Symbols> symbols = symbol_reader(piece, job.reserve_memory);
    const bool column = format.cols == 1;
    Planes planes = zero_planes(format);
    double done = 0;
    for (Plane<float>& plane : planes) {
      plane = transposed_if(column, std::move(plane));
      read_plane(method, *symbols, plane, context.silent());
      plane = transposed_if(column, std::move(plane));
      context.report(++done / static_cast<double>(format.channels));
    }
    return planes;
  });
}

std::vector<MethodOptions> describe_components(const Composition& method, const container::DecodeJob& job,
                                               ByteView piece, const TaskContext& context) {
  const container::StreamFormat& format = job.format;
  modes::check_image_size(format.rows, format.cols);
  reserve_working_memory(method, job);
  job.reserve_memory(Index{sizeof(float)} * format.rows * format.cols);
  const std::unique_ptr<Symbols> symbols = symbol_reader(piece, job.reserve_memory);
  Plane<float> sum = format.cols == 1 ? Plane<float>(1, format.rows, 0) : Plane<float>(format.rows, format.cols, 0);
  std::vector<MethodOptions> components;
  for (std::int64_t plane = 0; plane < format.channels; ++plane) {
    for (MethodOptions& component : read_plane(method, *symbols, sum, context.silent())) {
      component["plane"] = plane;
      components.push_back(std::move(component));
    }
  }
  return components;
}

}  // namespace ondelet::methods
