#include "codec/lossy/value_coder.hpp"

#include <algorithm>
#include <cstdlib>
#include <type_traits>

#include "simd/dispatch.hpp"

namespace ondelet::codec::lossy {
namespace {

using kernels::Group;

/// A geometric law as a Golomb code: so many plain low bits, and the probability that the rest goes on.
struct Tail {
  int plain_bits = 0;
  std::uint16_t more = 0;
};

constexpr std::array<Tail, 256> kTails = [] {
  std::array<Tail, 256> table{};
  for (int byte = 0; byte < 256; ++byte) {
    const int plain_bits = std::max(0, byte / 8 - 17);
    double more = odds_of(byte) / (1 + odds_of(byte));
    for (int i = 0; i < plain_bits; ++i) more *= more;
    table[byte] = {plain_bits, rounded_probability(more)};
  }
  return table;
}();

constexpr std::uint64_t kLongestRun = 16;
constexpr int kWidestEscape = 30;
constexpr std::uint64_t kLargestIndex = 1 << 29;

/// Adds to `surprise` how much longer the run was than its probability says.
template <class Io>
std::uint64_t code_tail(Io& io, std::uint64_t value, Tail tail, Index& surprise) {
  const std::uint64_t high = value >> tail.plain_bits;
  std::uint64_t run = 0;
  while (run < kLongestRun && io.bit(high > run, tail.more)) ++run;
  surprise += static_cast<Index>(run) * (entropy::kCertain - tail.more) - tail.more;
  if (run == kLongestRun) {
    const std::uint64_t escape = high - kLongestRun + 1;
    int width = 0;
    while (width < kWidestEscape && io.bits(escape >> width > 1, 1) != 0) ++width;
    run += (std::uint64_t{1} << width) + io.bits(escape, width) - 1;
  }
  return tail.plain_bits == 0 ? run : run << tail.plain_bits | io.bits(value, tail.plain_bits);
}

int odds_in(Group odds, int decision) { return static_cast<int>(odds >> (8 * (decision % 4)) & 255); }

constexpr int kDriftShift = 19;

int odds_gained(std::int32_t drift) { return (drift + (1 << (kDriftShift - 1))) >> kDriftShift; }

std::int32_t drifted(std::int32_t drift, Index surprise) {
  constexpr Index kLimit = Index{kMaxDrift} << kDriftShift;
  return static_cast<std::int32_t>(std::clamp(drift + surprise, -kLimit, kLimit));
}

/// One kind of decision over one diagonal. Its odds drift toward what the band really holds.
class Round {
 public:
  explicit Round(std::int32_t& drift) : drift_(drift), probabilities_(kProbabilities + odds_gained(drift)) {}

  template <class Io>
  bool bit(Io& io, bool value, int odds) {
    const std::uint32_t probability = probabilities_[odds];
    expected_ += probability;
    return io.bit(value, probability);
  }

  void finish(Index set_bits) { drift_ = drifted(drift_, set_bits * entropy::kCertain - expected_); }

 private:
  std::int32_t& drift_;
  const std::uint16_t* probabilities_;
  Index expected_ = 0;
};

std::int32_t with_sign_of(std::int32_t value, std::int32_t size) { return (size ^ (value >> 31)) - (value >> 31); }

}  // namespace

ValueCoder::ValueCoder(const Model& model)
    : kernels_(kernels::active<kernels::TrellisStateKernels>()),
      trellis_(kTrellises[model.trellis]),
      drifts_(model.drifts) {}

// Each kind of decision is made for the whole diagonal before the next, so that none of them needs a branch. A reader
// leaves twice each index in `values`.
template <class Io>
inline void ValueCoder::code_indices(Io& io, const Diagonal& diagonal, const Group* odds, std::int32_t* values) {
  constexpr bool kReading = std::is_same_v<Io, SymbolReader>;
  // Only the first and the last strip can reach outside the band.
  const int last = diagonal.count - 1;
  const Index first = std::max(0, diagonal.first - diagonal.strips[0]);
  const Index stop = last * kStrip + std::min(kStrip, diagonal.end - diagonal.strips[last]);
  int* next = nonzeros_.data();
  Round nonzero(drift_[0]);
  for (Index entry = first; entry < stop; ++entry) {
    *next = static_cast<int>(entry);
    next += nonzero.bit(io, values[entry] != 0, odds_in(odds[entry], kNonzero));
  }
  count_ = static_cast<int>(next - nonzeros_.data());
  nonzero.finish(count_);

  Round over_one(drift_[1]);
  int larger[kLargestTile];
  next = larger;
  for (const int entry : *this) {
    const std::int32_t value = values[entry];
    const bool negative = io.bit(value < 0, kProbabilities[odds_in(odds[entry], kNegative)]);
    *next = entry;
    next += over_one.bit(io, std::abs(value) > 2, odds_in(odds[entry], kOver1 + negative));
    if constexpr (kReading) values[entry] = 2 - 4 * negative;
  }
  over_one.finish(next - larger);
  const Group* later_odds = odds + kListStride;
  for (int index = 2; index <= 3 && next != larger; ++index) {
    Round over(drift_[index]);
    const int* end = next;
    next = larger;
    for (const int* listed = larger; listed != end; ++listed) {
      const int entry = *listed;
      const std::int32_t value = values[entry];
      const int decision = index == 2 ? kOver2 + (value < 0) : kOver3;
      *next = entry;
      next += over.bit(io, std::abs(value) > 2 * index, odds_in(later_odds[entry], decision));
      if constexpr (kReading) values[entry] = with_sign_of(value, 2 * index);
    }
    over.finish(next - larger);
  }
  Index surprise = 0;
  for (const int* listed = larger; listed != next; ++listed) {
    std::int32_t& value = values[*listed];
    const Tail tail = kTails[std::clamp(odds_in(later_odds[*listed], kLarger) + odds_gained(drift_[4]), 0, 255)];
    const std::uint64_t beyond = code_tail(io, (std::abs(value) + 1) / 2 - 4, tail, surprise);
    if constexpr (kReading) value = with_sign_of(value, 2 * std::min(4 + beyond, kLargestIndex + 1));
  }
  // A tail is several decisions, and at the full rate would overshoot.
  drift_[4] = drifted(drift_[4], surprise >> 1);
}

template <class Io>
inline void ValueCoder::code_diagonal(Io& io, const Diagonal& diagonal, const Group* odds, std::int32_t* values) {
  const bool plain = trellis_.states == 1;
  if (!plain) kernels_.select_odds(diagonal, odds, kListStride, states_.data(), selected_.data());
  Io in_registers = std::move(io);
  code_indices(in_registers, diagonal, plain ? odds : selected_.data(), values);
  io = std::move(in_registers);
  if (!drifts_) drift_ = {};
  if (!plain) kernels_.follow(diagonal, trellis_, values, states_.data());
}

[[gnu::flatten]] void ValueCoder::code(SymbolWriter& writer, const Diagonal& diagonal, const Group* odds,
                                       std::int32_t* values) {
  code_diagonal(writer, diagonal, odds, values);
}

[[gnu::flatten]] void ValueCoder::code(SymbolReader& reader, const Diagonal& diagonal, const Group* odds,
                                       std::int32_t* values) {
  code_diagonal(reader, diagonal, odds, values);
}

}  // namespace ondelet::codec::lossy
