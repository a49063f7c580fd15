#include "codec/lossy/value_coder.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "simd/dispatch.hpp"

namespace ondelet::codec::lossy {
namespace {

using kernels::Group;

/// A geometric law as a Golomb code: so many plain low bits, and the probability that the rest goes on.
struct GolombCode {
  int plain_bits = 0;
  std::uint16_t more = 0;
};

/// If a magnitude goes on with the probability p, what is left above n plain bits goes on with p^(2^n). n is chosen to
/// keep that between about 0.6 and 0.8.
constexpr std::array<GolombCode, 256> kGolombCodes = [] {
  std::array<GolombCode, 256> table{};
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

/// Adds to `gradient` how much longer the run was than its probability says. After `kLongestRun` set bits the rest is
/// an Elias gamma code.
template <class Io>
std::uint64_t code_tail(Io& io, std::uint64_t value, GolombCode tail, Index& gradient) {
  const std::uint64_t high = value >> tail.plain_bits;
  std::uint64_t run = 0;
  while (run < kLongestRun && io.bit(high > run, tail.more)) ++run;
  gradient += static_cast<Index>(run) * (entropy::kCertain - tail.more) - tail.more;
  if (run == kLongestRun) {
    const std::uint64_t escape = high - kLongestRun + 1;
    int width = 0;
    while (width < kWidestEscape && io.bits(escape >> width > 1, 1) != 0) ++width;
    run += (std::uint64_t{1} << width) + io.bits(escape, width) - 1;
  }
  return tail.plain_bits == 0 ? run : run << tail.plain_bits | io.bits(value, tail.plain_bits);
}

int logit_in(Group logits, int decision) { return static_cast<int>(logits >> (8 * (decision % 4)) & 255); }

constexpr int kLogitBiasShift = 19;

int logit_gain(std::int32_t logit_bias) { return (logit_bias + (1 << (kLogitBiasShift - 1))) >> kLogitBiasShift; }

/// The slope of the code length in a logit is probability - bit, so adding up bit - probability is gradient descent.
std::int32_t adapted(std::int32_t logit_bias, Index gradient) {
  constexpr Index kLimit = Index{kMaxLogitGain} << kLogitBiasShift;
  return static_cast<std::int32_t>(std::clamp(logit_bias + gradient, -kLimit, kLimit));
}

/// One kind of decision over one diagonal. A bias on its logits learns what the band really holds.
class CodingPass {
 public:
  explicit CodingPass(std::int32_t& logit_bias)
      : logit_bias_(logit_bias), probabilities_(kProbabilities + logit_gain(logit_bias)) {}

  std::uint32_t probability_of(int logit) const { return probabilities_[logit]; }

  template <class Io>
  bool bit(Io& io, bool value, std::uint32_t probability) {
    expected_ += probability;
    return io.bit(value, probability);
  }

  void finish(Index set_bits) { logit_bias_ = adapted(logit_bias_, set_bits * entropy::kCertain - expected_); }

 private:
  std::int32_t& logit_bias_;
  const std::uint16_t* probabilities_;
  Index expected_ = 0;
};

std::int32_t with_sign_of(std::int32_t value, std::int32_t size) { return (size ^ (value >> 31)) - (value >> 31); }

}  // namespace

ValueCoder::ValueCoder(const Model& model)
    : kernels_(kernels::active<kernels::TrellisStateKernels>()),
      trellis_(kTrellises[model.trellis]),
      adapts_logits_(model.adapts_logits) {}

// An index k is binarised as below, and each pass runs over the whole diagonal before the next. A pass lists the
// entries that go on by always writing one and stepping past it only if its bit was set, so none needs a branch.
//
//     pass   1         2                 3          4          5
//     k      k != 0    k < 0, |k| > 1    |k| > 2    |k| > 3    |k| - 4 as a Golomb code
//     0      0
//     -1     1         1, 0
//     3      1         0, 1              1          0
//     6      1         0, 1              1          1          1 1 0
//
// A writer is given values, 2k or 2k - sgn k by the quantiser, so for either one |k| > n is |value| > 2n. A reader does
// not yet know the quantisers' values: it is given zeros and leaves 2k, which `follow` then corrects.
//
// Where an entry is listed depends on the last bit, and a load may have to wait until the places of earlier stores are
// known. So the two long passes look their probabilities up ahead of those stores.
template <class Io>
inline void ValueCoder::code_indices(Io& io, const Diagonal& diagonal, const Group* logits, std::int32_t* values) {
  constexpr bool kReading = !Io::kWrites;
  ONDELET_ASSERT(diagonal.count > 0 && diagonal.count <= kMaxStrips);
  ONDELET_ASSERT(!kReading ||
                 std::all_of(values, values + diagonal.count * kStrip, [](auto value) { return value == 0; }));
  // Only the first and the last strip can reach outside the band.
  const int last = diagonal.count - 1;
  const Index first = std::max(0, diagonal.first - diagonal.strips[0]);
  const Index stop = last * kStrip + std::min(kStrip, diagonal.end - diagonal.strips[last]);
  int* next = nonzeros_.data();
  CodingPass nonzero(logit_bias_[0]);
  std::uint32_t ahead = nonzero.probability_of(logit_in(logits[first], kNonzero));
  int logit_ahead = logit_in(logits[first + 1], kNonzero);
  for (Index entry = first; entry < stop; ++entry) {
    const std::uint32_t probability = std::exchange(ahead, nonzero.probability_of(logit_ahead));
    logit_ahead = logit_in(logits[entry + 2], kNonzero);
    const bool bit = nonzero.bit(io, values[entry] != 0, probability);
    *next = static_cast<int>(entry);
    next += bit;
  }
  count_ = static_cast<int>(next - nonzeros_.data());
  nonzero.finish(count_);

  CodingPass over_one(logit_bias_[1]);
  int larger[kLargestTile];
  next = larger;
  std::uint64_t chances[kLargestTile];
  for (int i = 0; i < count_; ++i) {
    const Group own = logits[nonzeros_[i]];
    chances[i] = over_one.probability_of(logit_in(own, kOver1)) |
                 over_one.probability_of(logit_in(own, kOver1Negative)) << 16 |
                 std::uint64_t{kProbabilities[logit_in(own, kNegative)]} << 32;
  }
  for (int i = 0; i < count_; ++i) {
    const int entry = nonzeros_[i];
    const std::int32_t value = values[entry];
    const std::uint64_t chance = chances[i];
    const bool negative = io.bit(value < 0, chance >> 32);
    const bool over = over_one.bit(io, std::abs(value) > 2, chance >> (16 * negative) & 0xFFFF);
    *next = entry;
    next += over;
    if constexpr (kReading) values[entry] = 2 - 4 * negative;
  }
  over_one.finish(next - larger);
  const Group* later_logits = logits + kListStride;
  for (int index = 2; index <= 3 && next != larger; ++index) {
    CodingPass over(logit_bias_[index]);
    const int* end = next;
    next = larger;
    for (const int* listed = larger; listed != end; ++listed) {
      const int entry = *listed;
      const std::int32_t value = values[entry];
      const int decision = index == 2 ? kOver2 + (value < 0) : kOver3;
      *next = entry;
      next += over.bit(io, std::abs(value) > 2 * index, over.probability_of(logit_in(later_logits[entry], decision)));
      if constexpr (kReading) values[entry] = with_sign_of(value, 2 * index);
    }
    over.finish(next - larger);
  }
  Index gradient = 0;
  for (const int* listed = larger; listed != next; ++listed) {
    std::int32_t& value = values[*listed];
    const GolombCode tail =
        kGolombCodes[std::clamp(logit_in(later_logits[*listed], kLarger) + logit_gain(logit_bias_[4]), 0, 255)];
    const std::uint64_t beyond = code_tail(io, (std::abs(value) + 1) / 2 - 4, tail, gradient);
    if constexpr (kReading) value = with_sign_of(value, 2 * std::min(4 + beyond, kLargestIndex + 1));
  }
  // A tail is several decisions, and at the full rate would overshoot.
  logit_bias_[4] = adapted(logit_bias_[4], gradient >> 1);
}

template <class Io>
inline void ValueCoder::code_diagonal(Io& io, const Diagonal& diagonal, const Group* logits, std::int32_t* values) {
  const bool plain = trellis_.states == 1;
  if (!plain) kernels_.select_logits(diagonal, logits, kListStride, states_.data(), selected_.data());
  Io in_registers = std::move(io);
  code_indices(in_registers, diagonal, plain ? logits : selected_.data(), values);
  io = std::move(in_registers);
  if (!adapts_logits_) logit_bias_ = {};
  if (!plain) kernels_.follow(diagonal, trellis_, values, states_.data());
}

[[gnu::flatten]] void ValueCoder::code(SymbolWriter& writer, const Diagonal& diagonal, const Group* logits,
                                       std::int32_t* values) {
  code_diagonal(writer, diagonal, logits, values);
}

[[gnu::flatten]] void ValueCoder::code(SymbolReader& reader, const Diagonal& diagonal, const Group* logits,
                                       std::int32_t* values) {
  code_diagonal(reader, diagonal, logits, values);
}

}  // namespace ondelet::codec::lossy
