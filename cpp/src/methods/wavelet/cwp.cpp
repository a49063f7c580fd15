// Constrained wavelet packets: SPIHT on a packet basis whose bands still form trees (Linderhed 2004, §2.3.4 and §3.3).

#include <set>
#include <utility>

#include "methods/options.hpp"
#include "methods/stream.hpp"
#include "methods/wavelet/basis.hpp"
#include "methods/wavelet/embedded.hpp"
#include "methods/wavelet/methods.hpp"
#include "methods/wavelet/rate_estimate.hpp"
#include "methods/wavelet/symbol_models.hpp"
#include "rd/prune.hpp"
#include "transform/costs.hpp"

namespace ondelet::methods::cwp {
namespace {

using container::EncodeJob;
using container::StreamFormat;
using Paths = std::set<std::uint64_t>;

/// Set if some octave band is split. If not, the rest of the piece is that of `spiht`.
constexpr int kPacketsFlag = 2;

const std::vector<std::string> kCosts = {"lp", "entropy", "histogram", "log-energy", "rate-distortion"};
constexpr Cost::Kind kCostKinds[] = {Cost::Kind::lp, Cost::Kind::entropy, Cost::Kind::histogram, Cost::Kind::log_energy,
                                     Cost::Kind::rate_distortion};

/// The search for the cheapest basis that obeys Rules A and B. A packet that is a leaf in one octave may be split once
/// in the next finer one, and stays split in all after it: so a choice for a packet pays for its finer octaves too.
class ConstrainedSearch {
 public:
  struct Node {
    int band;
    bool may_split;
  };

  ConstrainedSearch(const Basis& full, std::vector<double> costs)
      : full_(full), costs_(std::move(costs)), finer_(full.size()) {}

  Paths best_splits(int levels) {
    for (int orientation = transform::kHL; orientation <= transform::kHH && levels > 0; ++orientation) {
      for (int level = levels; level > 1; --level) {
        pair_up(Basis::low_band(level) + orientation, Basis::low_band(level - 1) + orientation);
      }
      rd::prune(*this, Node{Basis::low_band(levels) + orientation, false});
    }
    return splits_;
  }

  template <class Visit>
  bool for_children(const Node& node, Visit visit) const {
    const int first = node.may_split ? full_.bands()[node.band].first_child : 0;
    for (int i = 0; i < 4 && first != 0; ++i) visit(Node{first + i, false});
    return first != 0;
  }
  double leaf_cost(const Node& node) {
    return costs_[node.band] + (finer_[node.band] == 0 ? 0 : rd::prune(*this, Node{finer_[node.band], true}));
  }
  static double split_cost(const Node& /*node*/) { return 0; }
  void decide(const Node& node, bool split) {
    if (split) splits_.insert(full_.bands()[node.band].path);
  }

 private:
  void pair_up(int band, int finer) {
    finer_[band] = finer;
    const int first = full_.bands()[band].first_child;
    for (int i = 0; i < 4 && first != 0; ++i) pair_up(first + i, full_.bands()[finer].first_child + i);
  }

  const Basis& full_;
  std::vector<double> costs_;
  /// The same packet of the next finer octave; 0 in the finest.
  std::vector<int> finer_;
  Paths splits_;
};

Paths best_splits(const Settings& settings, const Planes& planes, const Cost& cost, const TaskContext& context) {
  Basis full(settings.wavelet, settings.levels, planes[0].rows(), planes[0].cols());
  grow_linked_bands(full, settings.levels, [](const Basis::Band&) { return true; });
  std::vector<double> costs(full.size());
  full.analyze(planes, context, [&](int band, Index /*channel*/, PlaneView<const float> values) {
    if (!full.bands()[band].is_low()) costs[band] += transform::band_cost(cost, values);
  });
  return ConstrainedSearch(full, std::move(costs)).best_splits(settings.levels);
}

/// Grows the basis, with one decision for each band that may be split again. A reader's `splits` are empty.
template <class Io>
std::vector<LinkedBand> code_packets(Io& io, Basis& basis, int levels, const Paths& splits) {
  AdaptiveBit model;
  return grow_linked_bands(basis, levels,
                           [&](const Basis::Band& band) { return io.bit(splits.count(band.path) != 0, model); });
}

/// Splits the octave bands of `basis` as the stream says.
std::vector<LinkedBand> read_packets(container::ByteReader& header, const Settings& settings, Basis& basis) {
  if ((settings.flags & kPacketsFlag) == 0) return grow_linked_bands(basis, settings.levels);
  SymbolReader reader(read_counted(header));
  return code_packets(reader, basis, settings.levels, {});
}

Planes rebuild(const StreamFormat& format, ByteView piece, const TaskContext& context) {
  container::ByteReader header(piece);
  const Settings settings = Settings::read(header);
  Basis basis(settings.wavelet, settings.levels, format.rows, format.cols);
  const EmbeddedTrees trees(TreeCoder::spiht, settings, format, read_packets(header, settings, basis));
  return basis.synthesize(decode_trees(format, trees, header.rest(), context), context);
}

container::EncodedStream encode_with(const EncodeJob& job, Settings settings, const Planes& planes, const Paths& splits,
                                     const TaskContext& context) {
  Basis basis(settings.wavelet, settings.levels, job.format.rows, job.format.cols);
  SymbolWriter writer;
  const EmbeddedTrees trees(TreeCoder::spiht, settings, job.format,
                            code_packets(writer, basis, settings.levels, splits));
  container::ByteWriter header;
  settings.flags |= splits.empty() ? 0 : kPacketsFlag;
  settings.write(header);
  if (!splits.empty()) write_counted(header, writer.finish());
  return encode_embedded(job, header.finish(), trees, basis.analyze(planes, context), rebuild, context);
}

container::EncodedStream encode(const EncodeJob& job, const TaskContext& context) {
  const Settings settings = embedded_settings(job);
  const Planes planes = read_planes(job);
  Cost cost;
  cost.kind = kCostKinds[choice_of(job.options, "cost", kCosts)];
  cost.p = real_of(job.options, "p");
  const Basis octaves(settings.wavelet, settings.levels, job.format.rows, job.format.cols);
  const double threshold = last_threshold(job, octaves.analyze(planes, context));
  cost.step = 1.5 * threshold;

  // No cost knows what the trees will really take, so the packets have to beat the plain basis in a real file.
  const Paths splits[] = {{}, best_splits(settings, planes, cost, context.part(0, 0.3))};
  const TaskContext coding = context.part(0.3, 1);
  if (splits[1].empty() || !flag_of(job.options, "fallback"))
    return encode_with(job, settings, planes, splits[1], coding);
  container::EncodedStream streams[2];
  coding.parallel_for(2,
                      [&](Index i) { streams[i] = encode_with(job, settings, planes, splits[i], context.silent()); });
  return std::move(streams[is_better(job, streams[1], streams[0], lambda_at_threshold(threshold), rebuild, context)]);
}

void decode(const container::DecodeJob& job, const TaskContext& context) {
  // A level has up to 4^(kMaxPacketSplits + 1) bands, however small the image.
  constexpr Index kBytesPerLevel = Index{1536} << (2 * kMaxPacketSplits + 2);
  const auto counted = [&](const StreamFormat& format, ByteView piece, const TaskContext& inner) {
    container::ByteReader header(piece);
    if (const Settings settings = Settings::read(header); (settings.flags & kPacketsFlag) != 0) {
      job.reserve_memory(settings.levels * kBytesPerLevel);
    }
    return rebuild(format, piece, inner);
  };
  decode_embedded(job, counted, context);
}

}  // namespace

void describe(const container::StreamFormat& format, ByteView piece, MethodChoices& choices) {
  container::ByteReader header(piece);
  const Settings settings = Settings::read(header);
  describe_embedded(settings, choices);
  Basis basis(settings.wavelet, settings.levels, format.rows, format.cols);
  read_packets(header, settings, basis);
  choices.bands = basis.described_leaves();
}

container::Coder method(int id) {
  const MethodInfo info{"cwp",
                        "SPIHT on a constrained wavelet packet basis (Linderhed 2004).",
                        {wavelet_option(), levels_option(), arithmetic_option(),
                         choice_option("cost", "the additive cost that the basis minimises", kCosts),
                         real_option("p", "the power of the cost lp", 1, 0.1, 2),
                         fallback_option("the plain wavelet basis"), last_plane_option()}};
  return wavelet_method(id, info, encode, decode);
}

}  // namespace ondelet::methods::cwp
