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
constexpr double kSlacks[] = {1, 2, 4, 8};
/// Of the progress.
constexpr double kSiftingShare = 0.6;

/// A column is coded as a row, so that both are signals.
Plane<float> turned_if(bool column, Plane<float> plane) {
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
enum class Freedom {
  /// The variant and the step of every component.
  everything,
  /// Every step, and the variant of the finest component.
  steps,
  /// The step of the finest component; the others stay as they are.
  finest_step
};

/// How the bits are shared out in one trial.
struct Allocation {
  double step = 1;
  /// The step of every component but the finest, in units of `step`. The finest mends their errors, so it can exceed 1.
  double slack = 1;
  Freedom freedom = Freedom::everything;
};

struct Coded {
  SymbolWriter symbols;
  Plane<float> rebuilt;
  double error = 0;
  /// Counted only for Lagrangian choices.
  double bits = 0;

  double cost(double step) const { return error + Attempt{{}, step}.lambda() * bits; }
};

/// One plane, decomposed once and coded as often as the search needs.
class PlaneEncoder {
 public:
  PlaneEncoder(const Composition& method, const EmdSettings& settings, Plane<float> plane, const TaskContext& context)
      : settings_(settings), plane_(std::move(plane)) {
    EmdOptions options;
    options.envelope = plane_.rows() == 1 ? Envelope::cubic : settings.envelope;
    options.max_imfs = method.split != Split::all_modes ? 1 : settings.imfs > 0 ? settings.imfs : usual_imfs();
    const Plane<double> samples = converted<double>(plane_);
    modes::Modes modes = modes::Sifter(options, plane_.rows(), plane_.cols()).decompose(samples, context);
    const auto push = [&](const Plane<double>& part, const Plane<double>& mode, bool finest) {
      auto encoder = (finest ? method.finest : method.others).encoder(settings, mode, finest, context.silent());
      const int variant = encoder->variants().usual;
      components_.push_back({converted<float>(part), std::move(encoder), variant});
    };
    if (method.split == Split::none) {
      push(samples, modes.imfs.empty() ? modes.residue : modes.imfs[0].samples, true);
      return;
    }
    push(modes.residue, modes.residue, modes.imfs.empty());
    for (; !modes.imfs.empty(); modes.imfs.pop_back()) {
      push(modes.imfs.back().samples, modes.imfs.back().samples, modes.imfs.size() == 1);
    }
  }

  bool has_layers() const { return components_.size() > 1; }

  Coded encode(const Allocation& allocation, const TaskContext& context) {
    if (allocation.freedom != Freedom::finest_step) {
      coarse_ = {{}, zeros()};
      coarse_.symbols.field(static_cast<std::int32_t>(components_.size()), kCountBits);
      owed_ = zeros();
      for (auto component = components_.begin(); component + 1 != components_.end(); ++component) {
        add(owed_, component->samples);
        const bool explores = allocation.freedom == Freedom::everything;
        const Coded coded = best_of(*component, {owed_, allocation.step * allocation.slack}, explores, context);
        append(coded, coarse_);
        add(owed_, coded.rebuilt, -1);
        if (!settings_.feedback) owed_ = zeros();
      }
      add(owed_, components_.back().samples);
    }
    Coded all{coarse_.symbols, Plane<float>::copy_of(coarse_.rebuilt), 0, coarse_.bits};
    append(best_of(components_.back(), {owed_, allocation.step}, allocation.freedom != Freedom::finest_step, context),
           all);
    all.error = squared_error(plane_, all.rebuilt);
    return all;
  }

 private:
  struct Component {
    Plane<float> samples;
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
  Coded best_of(Component& component, Attempt attempt, bool explores, const TaskContext& context) const {
    const auto tried = [&](int variant) {
      Coded coded{{}, zeros()};
      attempt.variant = variant;
      coded.symbols.field(1, 1);
      coded.symbols.code(Symbol::section, 0, 0);
      component.encoder->encode(attempt, coded.symbols, coded.rebuilt, context);
      coded.error = squared_error(attempt.target, coded.rebuilt);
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
        if (coded.cost(attempt.step) >= best.cost(attempt.step)) break;
        best = std::move(coded);
        component.variant = next;
      }
    }
    Coded absent{{}, zeros()};
    absent.symbols.field(0, 1);
    absent.error = squared_error(attempt.target, absent.rebuilt);
    return best.cost(attempt.step) < absent.error ? std::move(best) : std::move(absent);
  }

  EmdSettings settings_;
  Plane<float> plane_;
  std::vector<Component> components_;
  /// All components but the finest, as last coded, and what is left for the finest.
  Coded coarse_;
  Plane<float> owed_;
};

/// Makes trials of a whole image, and remembers the one that serves the job's target best.
class ImageEncoder {
 public:
  ImageEncoder(const Composition& method, const EmdSettings& settings, const container::EncodeJob& job,
               const TaskContext& context)
      : job_(job), code_(settings.code), search_(step_search(job)), context_(context.part(kSiftingShare, 1)) {
    Planes planes = read_planes(job);
    modes::check_image_size(job.format.rows, job.format.cols);
    const double share = kSiftingShare / static_cast<double>(planes.size());
    for (Plane<float>& plane : planes) {
      const double done = share * static_cast<double>(planes_.size());
      planes_.emplace_back(method, settings, turned_if(job.format.cols == 1, std::move(plane)),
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
    SymbolWriter symbols;
    Planes rebuilt;
    double cost = 0;
    for (Coded& plane : coded) {
      symbols.append(plane.symbols);
      rebuilt.push_back(turned_if(job_.format.cols == 1, std::move(plane.rebuilt)));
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

}  // namespace

// A rough search finds the neighbourhood of the target, and the variants that suit it. The slack is chosen there, by
// Lagrangian cost. Each choice makes the rate jump, so the last search moves the finest step alone.
container::EncodedStream encode_components(const Composition& method, const EmdSettings& settings,
                                           const container::EncodeJob& job, const TaskContext& context) {
  ImageEncoder encoder(method, settings, job, context);
  const bool layered = settings.feedback && encoder.has_layers();
  Allocation allocation;
  if (!settings.lagrangian) {
    encoder.steer(allocation, 2 * kRoughTrials + kFineTrials);
    return encoder.take_best();
  }
  allocation.slack = layered ? kSlacks[1] : 1;
  if (!encoder.steer(allocation, kRoughTrials)) return encoder.take_best();
  if (layered) {
    double least_cost = std::numeric_limits<double>::infinity();
    for (const double slack : kSlacks) {
      if (const double cost = encoder.encode({allocation.step, slack, Freedom::steps}).cost; cost < least_cost) {
        least_cost = cost;
        allocation.slack = slack;
      }
    }
  }
  if (encoder.has_layers()) {
    encoder.steer(allocation, kRoughTrials);
    encoder.encode(allocation);
  }
  allocation.freedom = Freedom::finest_step;
  encoder.steer(allocation, kFineTrials);
  return encoder.take_best();
}

void decode_components(const Composition& method, const container::DecodeJob& job, const TaskContext& context) {
  const container::StreamFormat& format = job.format;
  // Planes are rebuilt one at a time, each with one component in hand.
  const Index working = sizeof(float) + std::max(method.finest.working_bytes, method.others.working_bytes);
  job.reserve_memory(working * format.rows * format.cols + kBytesPerLine * std::max(format.rows, format.cols));
  decode_piece(job, sizeof(float), [&](ByteView piece) {
    modes::check_image_size(format.rows, format.cols);
    const std::unique_ptr<Symbols> symbols = symbol_reader(piece, job.reserve_memory);
    const bool column = format.cols == 1;
    Planes planes = zero_planes(format);
    double done = 0;
    for (Plane<float>& plane : planes) {
      plane = turned_if(column, std::move(plane));
      const int count = symbols->field(0, kCountBits);
      check_bitstream(method.split == Split::all_modes || count <= (method.split == Split::none ? 1 : 2),
                      "there are too many components");
      for (int k = 0; k < count; ++k) {
        if (symbols->field(0, 1) == 0) continue;
        symbols->code(Symbol::section, 0, 0);
        Plane<float> component(plane.rows(), plane.cols(), 0);
        (k + 1 == count ? method.finest : method.others).decode(*symbols, component, context.silent());
        add(plane, component);
      }
      plane = turned_if(column, std::move(plane));
      context.report(++done / static_cast<double>(format.channels));
    }
    return planes;
  });
}

}  // namespace ondelet::methods
