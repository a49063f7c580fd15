#include "methods/emd/composition.hpp"

#include <algorithm>
#include <limits>

#include "base/check.hpp"
#include "base/integers.hpp"
#include "emd/input.hpp"
#include "emd/sifting.hpp"
#include "kernels/dispatch.hpp"
#include "kernels/sums.hpp"
#include "methods/stream.hpp"

namespace ondelet::methods {
namespace {

constexpr int kCountBits = bit_width(kMostComponents);
/// A thin-plate spline's spectra and preconditioner, or the triangles when every pixel is a knot.
constexpr Index kBytesPerSample = 64;
constexpr int kRoughTrials = 3;
constexpr int kFinalTrials = 7;

/// A column is coded as a row, so that both are signals.
Plane<float> turned_if(bool column, Plane<float> plane) {
  if (!column) return plane;
  Plane<float> turned(plane.cols(), plane.rows());
  for (Index y = 0; y < plane.rows(); ++y) {
    for (Index x = 0; x < plane.cols(); ++x) turned(x, y) = plane(y, x);
  }
  return turned;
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

/// How the bits are shared out in one trial.
struct Allocation {
  double step = 1;
  /// The step of every component but the finest, in units of `step`. The finest mends their errors, so it can exceed 1.
  double slack = 1;
  /// Whether those components look for better variants; the finest always does.
  bool explores = true;
};

struct Coded {
  SymbolWriter symbols;
  Plane<float> rebuilt;
  /// The squared error, plus the worth of the bits.
  double cost = 0;
};

/// One plane, decomposed once and coded as often as the search needs.
class PlaneEncoder {
 public:
  PlaneEncoder(const Composition& method, const EmdSettings& settings, Plane<float> plane, const Context& context)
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

  Coded encode(const Allocation& allocation, const Context& context) {
    Coded all{{}, zeros()};
    all.symbols.field(static_cast<std::int32_t>(components_.size()), kCountBits);
    Plane<float> target = zeros();
    double bits = 0;
    for (Component& component : components_) {
      const bool finest = &component == &components_.back();
      add(target, component.samples);
      const Attempt attempt{target, allocation.step * (finest ? 1 : allocation.slack), component.variant};
      const Coded coded = best_of(component, attempt, settings_.lagrangian && (finest || allocation.explores), context);
      const double error = squared_error(target, coded.rebuilt);
      const bool kept =
          settings_.lagrangian ? coded.cost < squared_error(target, zeros()) : error < squared_error(target, zeros());
      if (all.symbols.field(kept, 1) != 0) {
        all.symbols.append(coded.symbols);
        add(all.rebuilt, coded.rebuilt);
        add(target, coded.rebuilt, -1);
        bits += (coded.cost - error) / attempt.lambda();
      }
      if (!settings_.feedback) target = zeros();
    }
    all.cost = squared_error(plane_, all.rebuilt) + Attempt{{}, allocation.step}.lambda() * bits;
    return all;
  }

 private:
  struct Component {
    Plane<float> samples;
    std::unique_ptr<ComponentEncoder> encoder;
    /// The best so far, where the next trial starts.
    int variant;
  };

  int usual_imfs() const {
    return std::min(kMostComponents - 1, 2 * bit_width(std::max(plane_.rows(), plane_.cols())));
  }
  Plane<float> zeros() const { return {plane_.rows(), plane_.cols(), 0}; }

  /// Walks from the component's variant for as long as the cost falls.
  Coded best_of(Component& component, Attempt attempt, bool explores, const Context& context) const {
    const auto tried = [&](int variant) {
      Coded coded{{}, zeros()};
      attempt.variant = variant;
      coded.symbols.code(Symbol::section, 0, 0);
      component.encoder->encode(attempt, coded.symbols, coded.rebuilt, context);
      const auto bytes = settings_.lagrangian ? static_cast<double>(coded.symbols.bytes(settings_.code).size()) : 0;
      coded.cost = squared_error(attempt.target, coded.rebuilt) + attempt.lambda() * 8 * bytes;
      return coded;
    };
    const Variants variants = component.encoder->variants();
    const int start = component.variant;
    Coded best = tried(start);
    for (const int move : {-1, 1}) {
      if (!explores || component.variant != start) break;
      for (int next = start + move; next >= variants.first && next <= variants.last; next += move) {
        Coded coded = tried(next);
        if (coded.cost >= best.cost) break;
        best = std::move(coded);
        component.variant = next;
      }
    }
    return best;
  }

  EmdSettings settings_;
  Plane<float> plane_;
  std::vector<Component> components_;
};

class ImageEncoder {
 public:
  ImageEncoder(const Composition& method, const EmdSettings& settings, const container::EncodeJob& job,
               const Context& context)
      : code_(settings.code), column_(job.format.cols == 1), context_(context.silent()) {
    Planes planes = read_planes(job);
    modes::check_image_size(job.format.rows, job.format.cols);
    const auto count = static_cast<double>(planes.size());
    for (Plane<float>& plane : planes) {
      const auto done = static_cast<double>(planes_.size());
      planes_.emplace_back(method, settings, turned_if(column_, std::move(plane)),
                           context.part(done / count, (done + 1) / count));
    }
  }

  bool has_layers() const {
    return std::any_of(planes_.begin(), planes_.end(), [](const PlaneEncoder& plane) { return plane.has_layers(); });
  }

  /// Makes a trial, and returns its cost.
  double encode(const Allocation& allocation) {
    coded_.resize(planes_.size());
    context_.parallel_for(static_cast<Index>(planes_.size()),
                          [&](Index i) { coded_[i] = planes_[i].encode(allocation, context_); });
    double cost = 0;
    for (const Coded& coded : coded_) cost += coded.cost;
    return cost;
  }

  Bytes bytes() const {
    SymbolWriter symbols;
    for (const Coded& coded : coded_) symbols.append(coded.symbols);
    return symbols.bytes(code_);
  }

  Planes take_rebuilt() {
    Planes planes;
    for (Coded& coded : coded_) planes.push_back(turned_if(column_, std::move(coded.rebuilt)));
    return planes;
  }

 private:
  Code code_;
  bool column_;
  Context context_;
  std::vector<PlaneEncoder> planes_;
  std::vector<Coded> coded_;
};

bool meets(const rd::Search& search, const container::EncodedStream& stream) {
  return search.bound == rd::Bound::psnr_at_least ? stream.psnr >= search.goal
                                                  : static_cast<double>(stream.pieces[0].size()) <= search.goal;
}

}  // namespace

// A rough search finds the neighbourhood of the target and the variants that suit it. The slack is chosen there by
// Lagrangian cost, and a second search closes in.
container::EncodedStream encode_components(const Composition& method, const EmdSettings& settings,
                                           const container::EncodeJob& job, const Context& context) {
  ImageEncoder encoder(method, settings, job, context.part(0, 0.7));
  rd::Search search = step_search(job);
  Allocation allocation;
  const auto steered = [&](int trials, const Context& part) {
    search.trials = trials;
    const auto encode = [&](double step) {
      allocation.step = step;
      encoder.encode(allocation);
      return encoder.bytes();
    };
    return steer(job, part, search, encode, [&](ByteView /*piece*/) { return encoder.take_rebuilt(); });
  };
  if (!settings.lagrangian || !settings.feedback || !encoder.has_layers()) {
    return steered(kRoughTrials + kFinalTrials, context.part(0.7, 1));
  }

  allocation.slack = 2;
  container::EncodedStream rough = steered(kRoughTrials, context.part(0.7, 0.8));
  allocation.explores = false;
  double least_cost = std::numeric_limits<double>::infinity();
  for (const double slack : {1.0, 2.0, 4.0, 8.0}) {
    if (const double cost = encoder.encode({allocation.step, slack, false}); cost < least_cost) {
      least_cost = cost;
      allocation.slack = slack;
    }
  }
  search.guess = allocation.step;
  container::EncodedStream close = steered(kFinalTrials, context.part(0.85, 1));
  return meets(search, close) ? std::move(close) : std::move(rough);
}

void decode_components(const Composition& method, const container::DecodeJob& job, const Context& context) {
  const container::StreamFormat& format = job.format;
  decode_piece(job, kBytesPerSample, [&](ByteView piece) {
    modes::check_image_size(format.rows, format.cols);
    const std::unique_ptr<Symbols> symbols = symbol_reader(piece);
    const bool column = format.cols == 1;
    Planes planes = zero_planes(format);
    double done = 0;
    for (Plane<float>& plane : planes) {
      plane = turned_if(column, std::move(plane));
      const int count = symbols->field(0, kCountBits);
      require_sound(method.split == Split::all_modes || count <= (method.split == Split::none ? 1 : 2),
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
