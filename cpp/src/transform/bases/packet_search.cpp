#include "transform/bases/packet_search.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/portable_math.hpp"
#include "rd/prune.hpp"
#include "transform/bases/separable_tree.hpp"
#include "transform/costs.hpp"

namespace ondelet::transform {
namespace {

/// Linderhed's model of a band: its mean, its variance, and a Markov correlation along each axis (equation 3.32).
struct BandModel {
  double mean = 0;
  double variance = 0;
  std::vector<double> correlations;
};

template <class T>
BandModel fitted(const T* samples, const Shape& shape) {
  const Index size = product(shape);
  BandModel model;
  model.mean = std::accumulate(samples, samples + size, 0.0) / static_cast<double>(size);
  const auto mean_product = [&](Index side, Index stride) {
    double sum = 0;
    for (Index block = 0; block < size; block += side) {
      for (Index i = block; i + stride < block + side; ++i) {
        sum += (samples[i] - model.mean) * (samples[i + stride] - model.mean);
      }
    }
    const Index pairs = size / side * (side - stride);
    return sum / static_cast<double>(pairs);
  };
  model.variance = mean_product(size, 0);
  Index side = size;
  for (const Index length : shape) {
    const bool varies = length > 1 && model.variance > 0;
    model.correlations.push_back(varies ? std::clamp(mean_product(side, side / length) / model.variance, -1.0, 1.0)
                                        : 0);
    side /= length;
  }
  return model;
}

/// E|X|, which equations 3.37 and 3.38 stand for.
double expected_size(PacketOptions::Model model, double mean, double variance) {
  const double size = std::abs(mean);
  if (!(variance > 0)) return size;
  if (model == PacketOptions::Model::laplacian) {
    const double scale = std::sqrt(variance / 2);
    return size + scale * std::exp(-size / scale);
  }
  const double ratio = size / std::sqrt(2 * variance);
  return std::sqrt(2 * variance / kPi) * std::exp(-ratio * ratio) + size * std::erf(ratio);
}

/// The expected L1 norm of child `index`, by equations 3.29 and 3.30 for any filter.
double expected_cost(const Filtering& filtering, PacketOptions::Model kind, const BandModel& parent, const Shape& shape,
                     std::size_t index) {
  double mean = parent.mean;
  double variance = parent.variance;
  double count = 1;
  for (std::size_t axis = 0; axis < shape.size(); ++axis) {
    const std::size_t half = index >> (shape.size() - 1 - axis) & 1;
    count *= static_cast<double>(filtering.band_sizes(shape[axis])[half]);
    if (filtering.skips(shape[axis])) continue;
    const std::vector<double>& taps =
        half == 0 ? filtering.wavelet.filters().dec_lo : filtering.wavelet.filters().dec_hi;
    mean *= std::accumulate(taps.begin(), taps.end(), 0.0);
    const std::vector<double> overlaps = autocorrelation_of(taps);
    double one_side = 0;
    for (std::size_t lag = 0; lag + 1 < taps.size(); ++lag)
      one_side = (one_side + overlaps[lag]) * parent.correlations[axis];
    variance *= overlaps[taps.size() - 1] + 2 * one_side;
  }
  return count * expected_size(kind, mean, variance);
}

template <class T>
class Search {
 public:
  Search(const Input& input, const Filtering& filtering, int levels, const PacketOptions& options)
      : input_(input),
        filtering_(filtering),
        levels_(levels),
        options_(options),
        fan_out_(1 << input.shape().size()),
        nodes_(((Index{1} << (levels + 1) * input.shape().size()) - 1) / (fan_out_ - 1)) {}

  std::set<std::string> run(const T* samples, const TaskContext& context) {
    explore(0, TreeBand::root(filtering_.wavelet, input_.shape()), samples, context);
    if (options_.search == PacketOptions::Search::best) rd::prune(nodes_);
    std::set<std::string> names;
    collect(0, "", names);
    return names;
  }

 private:
  double cost(const TreeBand& band, const T* samples) const {
    const Index size = product(band.shape);
    double total = 0;
    for (Index item = 0; item < input_.items(); ++item, samples += size) {
      total += options_.custom_cost ? options_.custom_cost({samples, input_.type(), band.shape, {}})
                                    : band_cost(options_.cost, packed_plane(samples, 1, size), band.band.norm);
    }
    require(options_.custom_cost ? !std::isnan(total) : std::isfinite(total), "cost: is ", total, " for the band '",
            band.band.name, "', but must be a number", options_.custom_cost ? "" : "; scale the input down");
    return total;
  }

  /// Equation 3.21. Any correlation promises some gain, hence the margin.
  bool promises_gain(const TreeBand& band, const T* samples) const {
    const Index size = product(band.shape);
    double whole = 0;
    double parts = 0;
    for (Index item = 0; item < input_.items(); ++item) {
      const BandModel model = fitted(samples + item * size, band.shape);
      whole += static_cast<double>(size) * expected_size(options_.model, model.mean, model.variance);
      for (int child = 0; child < fan_out_; ++child)
        parts += expected_cost(filtering_, options_.model, model, band.shape, child);
    }
    return parts < (1 - options_.margin) * whole;
  }

  void explore(int index, const TreeBand& band, const T* samples, const TaskContext& context) {
    if (product(band.shape) == 0) return;
    rd::PrunedNode& node = nodes_[index];
    const bool greedy = options_.search == PacketOptions::Search::greedy;
    if (!greedy) node.leaf_cost = cost(band, samples);
    if (band.band.level == levels_ || (greedy && !promises_gain(band, samples))) return;
    node = {index * fan_out_ + 1, fan_out_, node.leaf_cost, 0, true};

    const std::vector<TreeBand> children = band.children(filtering_);
    std::vector<Buffer<T>> buffers;
    std::vector<T*> parts;
    parts.reserve(children.size());
    for (const TreeBand& child : children)
      parts.push_back(buffers.emplace_back(input_.items() * product(child.shape)).data());
    split_items(filtering_, input_.items(), band.shape, samples, parts, context.silent());
    const TaskContext loop = options_.custom_cost ? context.serial() : context;
    loop.parallel_for(fan_out_,
                      [&](Index i) { explore(node.first_child + i, children[i], parts[i], context.silent()); });
  }

  void collect(int index, const std::string& name, std::set<std::string>& names) const {
    if (!nodes_[index].split) return;
    names.insert(name);
    for (int i = 0; i < fan_out_; ++i) {
      collect(nodes_[index].first_child + i, name + (index > 0 ? "/" : "") + child_name(i, input_.shape().size()),
              names);
    }
  }

  const Input& input_;
  const Filtering& filtering_;
  int levels_;
  const PacketOptions& options_;
  int fan_out_;
  /// The full tree, level by level.
  std::vector<rd::PrunedNode> nodes_;
};

}  // namespace

std::set<std::string> search_packets(const Input& input, const Filtering& filtering, int levels,
                                     const PacketOptions& options, const TaskContext& context) {
  check(options.cost);
  require(options.margin >= 0 && options.margin <= 1, "margin=", options.margin, ": must be from 0 to 1");
  std::set<std::string> names;
  input.visit_finite([&](const auto* samples) {
    using T = std::decay_t<decltype(*samples)>;
    names = Search<T>(input, filtering, levels, options).run(samples, context);
  });
  return names;
}

}  // namespace ondelet::transform
