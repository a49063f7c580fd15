#include "codec/mixed/matcher.hpp"

#include <cstdlib>
#include <utility>

namespace ondelet::codec::mixed {
namespace {

int bucket_bits(Index rows, Index cols) { return std::clamp(bit_width(rows * cols) - 3, 8, 17); }

template <int count>
int absolute_difference(const std::uint8_t* a, const std::uint8_t* b) {
  int sum = 0;
  // Left as a loop, it becomes one instruction.
#pragma GCC unroll 1
  for (int i = 0; i < count; ++i) sum += std::abs(a[i] - b[i]);
  return sum;
}

}  // namespace

Matcher::Matcher(const Canvas& canvas, Index rows, Index cols)
    : canvas_(canvas), bits_(bucket_bits(rows, cols)), buckets_(std::size_t{1} << bits_), columns_(cols + 2 * kReach) {}

Index Matcher::memory_for(Index rows, Index cols) {
  return (Index{sizeof(Bucket)} << bucket_bits(rows, cols)) + 4 * (cols + 2 * kReach);
}

// The error is a sum of absolute differences over three nested templates, the nearest weighing most. Those outside
// are skipped once the match cannot be among the best.
void Matcher::consider(Index position, std::int32_t distance) {
  if (distance == 0) return;
  for (const Match& match : matches_) {
    if (match.distance == distance) return;
  }
  ONDELET_ASSERT(distance > 0 && position - distance >= canvas_.position(0, 0));
  const Index up = canvas_.stride();
  const std::uint8_t* here = canvas_.tones(position);
  const std::uint8_t* there = here - distance;
  const ColorIndex* index = canvas_.indices(position);
  const auto apart = [&](Index back) {
    return std::abs(here[-back] - there[-back]) + 8 * (index[-back] != index[-back - distance]);
  };
  const int near = 2 * (apart(1) + apart(up)) + apart(up + 1) + apart(up - 1) + apart(2) + apart(2 * up);
  int error = 12 * near;
  if (error >= matches_.back().error) return;
  int middle = absolute_difference<8>(here - 8, there - 8);
  for (Index row = 1; row <= 3; ++row) middle += absolute_difference<8>(here - row * up - 4, there - row * up - 4);
  error += 3 * middle;
  if (error >= matches_.back().error) return;
  for (Index row = 1; row <= 4; ++row) error += absolute_difference<16>(here - row * up - 8, there - row * up - 8);

  Match match{distance, near, error};
  bool placed = false;
  for (Match& held : matches_) {
    placed = placed || match.error < held.error;
    if (placed) std::swap(match, held);
  }
}

const Matches& Matcher::find(Index position, Index x) {
  const Index up = canvas_.stride();
  const ColorIndex* index = canvas_.indices(position);
  const std::uint8_t* tone = canvas_.tones(position);
  // Two hashes of the very colours, over a small and a large template, and one of coarse tones, for near repeats.
  std::array<std::uint32_t, 3> hashes{1, 2, 3};
  for (const Index back : {Index{1}, up, up + 1, up - 1}) hashes[0] = folded(hashes[0], index[-back]);
  hashes[1] = hashes[0];
  for (const Index back : {Index{2}, Index{3}, up + 2, up - 2, up - 3, 2 * up + 1, 2 * up, 2 * up - 1, 3 * up}) {
    hashes[1] = folded(hashes[1], index[-back]);
  }
  for (const Index back :
       {Index{1}, Index{3}, Index{5}, up, up - 2, up - 4, up + 2, 3 * up, 3 * up + 3, 3 * up - 3, 5 * up}) {
    hashes[2] = folded(hashes[2], tone[-back] >> 6);
  }
  std::array<Bucket*, 3> buckets;
  for (int i = 0; i < 3; ++i) __builtin_prefetch(buckets[i] = &buckets_[hashes[i] >> (32 - bits_)]);

  const Matches before = std::exchange(matches_, {});
  consider(position, before[0].distance);
  for (const Index column : {x, x + 1, x + kReach}) consider(position, columns_[column + kReach]);
  for (int i = 1; i < kMatches; ++i) consider(position, before[i].distance);
  const bool settled = matches_[0].error == 0;
  for (Bucket* bucket : buckets) {
    for (const std::int32_t seen : *bucket) {
      if (seen != 0 && !settled) consider(position, static_cast<std::int32_t>(position - seen));
    }
    *bucket = {static_cast<std::int32_t>(position), (*bucket)[0], (*bucket)[1], (*bucket)[2]};
  }
  return matches_;
}

void Matcher::follow(Index position, Index x) {
  const ColorIndex* index = canvas_.indices(position);
  const auto right = [&](const Match& match) { return match.distance != 0 && index[-match.distance] == *index; };
  auto* const first = std::find_if(matches_.data(), matches_.data() + kMatches, right);
  if (first != matches_.data() + kMatches) std::swap(matches_[0], *first);
  columns_[x + kReach] = matches_[0].distance;
}

}  // namespace ondelet::codec::mixed
