#include "codec/lossy/value_coder.hpp"

#include <algorithm>
#include <cstdlib>
#include <type_traits>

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

template <class Channel>
std::uint64_t code_tail(Channel& channel, std::uint64_t value, Tail tail) {
  const std::uint64_t high = value >> tail.plain_bits;
  std::uint64_t run = 0;
  while (run < kLongestRun && channel.bit(high > run, tail.more)) ++run;
  if (run == kLongestRun) {
    const std::uint64_t escape = high - kLongestRun + 1;
    int width = 0;
    while (width < kWidestEscape && channel.bits(escape >> width > 1, 1) != 0) ++width;
    run += (std::uint64_t{1} << width) + channel.bits(escape, width) - 1;
  }
  return tail.plain_bits == 0 ? run : run << tail.plain_bits | channel.bits(value, tail.plain_bits);
}

std::uint32_t probability(Group odds, int decision) { return kProbabilities[odds >> (8 * (decision % 4)) & 255]; }

std::int32_t signed_as(bool negative, std::int32_t size) {
  return (size ^ -static_cast<std::int32_t>(negative)) + negative;
}

}  // namespace

ValueCoder::ValueCoder(const kernels::Trellis& trellis) : odd_input_(trellis.input) {
  for (int state = 0; state < trellis.states; ++state) after_even_[state] = state >> 1 ^ (state % 2 * trellis.feedback);
}

// Each kind of decision is made for the whole diagonal before the next, so that none of them needs a branch.
template <class Channel>
inline void ValueCoder::code_diagonal(Channel& channel, const Diagonal& diagonal, const Group* odds,
                                      std::int32_t* values) {
  constexpr bool kReading = std::is_same_v<Channel, Reader>;
  const auto odds_for = [&](Index state, Index entry) { return odds + (state & 1) * 2 * kListStride + entry; };
  Nonzero* next = nonzeros_.data();
  for (Index n = 0; n < diagonal.count; ++n) {
    const Index strip = diagonal.strips[n];
    const Index end = std::min<Index>(strip + kStrip, diagonal.end);
    for (Index column = std::max<Index>(strip, diagonal.first); column < end; ++column) {
      const Index entry = n * kStrip + column - strip;
      const std::uint16_t state = states_[column];
      states_[column] = after_even_[state];
      next->entry = entry;
      next->column = column;
      next->state = state;
      next += channel.bit(values[entry] != 0, probability(*odds_for(state, entry), kernels::kNonzero));
    }
  }
  count_ = static_cast<int>(next - nonzeros_.data());

  // Each time an index turns out to be larger, its parity and so its next state change.
  const std::uint16_t odd_input = odd_input_;
  Nonzero larger[kLargestTile];
  next = larger;
  for (Nonzero item : *this) {
    const Group first = *odds_for(item.state, item.entry);
    const std::int32_t value = values[item.entry];
    item.negative = channel.bit(value < 0, probability(first, kernels::kNegative));
    *next = item;
    next += channel.bit(std::abs(value) > 2, probability(first, kernels::kOver1 + item.negative));
    states_[item.column] ^= odd_input;
    if constexpr (kReading) values[item.entry] = signed_as(item.negative, 2 - (item.state & 1));
  }
  for (int index = 2; index <= 3; ++index) {
    const Nonzero* end = next;
    next = larger;
    for (const Nonzero* listed = larger; listed != end; ++listed) {
      const Nonzero item = *listed;
      const int decision = index == 2 ? kernels::kOver2 + item.negative : kernels::kOver3;
      *next = item;
      next += channel.bit(std::abs(values[item.entry]) > 2 * index,
                          probability(odds_for(item.state, item.entry)[kListStride], decision));
      states_[item.column] ^= odd_input;
      if constexpr (kReading) values[item.entry] = signed_as(item.negative, 2 * index - (item.state & 1));
    }
  }
  for (const Nonzero* item = larger; item != next; ++item) {
    const Tail tail = kTails[odds_for(item->state, item->entry)[kListStride] >> 24];
    const std::uint64_t beyond = code_tail(channel, (std::abs(values[item->entry]) + 1) / 2 - 4, tail);
    const auto index = static_cast<std::int32_t>(std::min(4 + beyond, kLargestIndex + 1));
    states_[item->column] ^= odd_input * (~index & 1);
    values[item->entry] = signed_as(item->negative, 2 * index - (item->state & 1));
  }
}

[[gnu::flatten]] void ValueCoder::code(Writer& writer, const Diagonal& diagonal, const Group* odds,
                                       std::int32_t* values) {
  code_diagonal(writer, diagonal, odds, values);
}

[[gnu::flatten]] void ValueCoder::code(Reader& reader, const Diagonal& diagonal, const Group* odds,
                                       std::int32_t* values) {
  Reader in_registers = reader;
  code_diagonal(in_registers, diagonal, odds, values);
  reader = in_registers;
}

}  // namespace ondelet::codec::lossy
