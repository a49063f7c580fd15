#include "codec/mixed/pixel_model.hpp"

#include <cstdlib>
#include <limits>
#include <numeric>

namespace ondelet::codec::mixed {
namespace {

constexpr int kIndexBits = bit_width(kMaxColors - 1);
/// In busy pixels.
constexpr std::int32_t kRecent = 2048;
/// The key of a colour that has been offered.
constexpr std::int32_t kOffered = std::numeric_limits<std::int32_t>::max();

int slot_bits(Index rows, Index cols) { return std::clamp(bit_width(rows * cols), 12, 18); }

/// A difference's sign and octave, from 2 to 12.
std::uint32_t signed_octave(int difference) {
  const int octave = bit_width(std::abs(difference) >> 3);
  return difference < 0 ? 7 - octave : 7 + octave;
}

}  // namespace

bool PixelModel::RunModel::code(SymbolIo io, bool bit) {
  bit = io.bit(bit, std::clamp<std::uint32_t>(one >> 14, 1, entropy::kCertain - 1));
  one += ((bit ? 1 << 30 : 0) - one) >> bit_width(count + 1);
  count += count < 1023;
  return bit;
}

PixelModel::PixelModel(Index rows, Index cols, const Palette& palette)
    : cols_(cols),
      palette_(palette),
      canvas_(rows, cols, palette),
      matcher_(canvas_, rows, cols),
      mixer_(slot_bits(rows, cols)),
      used_(palette.size()),
      offered_(palette.size()),
      misses_(cols + 2) {
  constexpr int kOffsets[kNeighbours][2] = {{0, 1},  {1, 0},  {1, -1}, {1, 1}, {0, 2}, {2, 0},
                                            {1, -2}, {2, -1}, {1, 2},  {2, 1}, {0, 3}, {3, 0}};
  for (int i = 0; i < kNeighbours; ++i) distances_[i] = kOffsets[i][0] * canvas_.stride() + kOffsets[i][1];
  offers_.reserve(palette.size());
  for (const Rgb& color : palette) {
    tones_.push_back(tone_of(color));
    for (int channel = 0; channel < 3; ++channel) planar_[channel].push_back(color[channel]);
  }
}

Index PixelModel::memory_for(Index rows, Index cols) {
  return 3 * Canvas::size_for(rows, cols) + Matcher::memory_for(rows, cols) +
         OfferMixer::memory_for(slot_bits(rows, cols)) + cols + kMaxColors * Index{sizeof(Offer) + 48} +
         Index{sizeof(PixelModel)};
}

// Whether all that is known about the next `count` pixels has the colour of the last one.
bool PixelModel::looks_flat(Index position, Index x, Index count) const {
  const ColorIndex* here = canvas_.indices(position);
  const ColorIndex left = here[-1];
  const auto agrees = [&](Index distance, Index length) {
    const ColorIndex* first = here - distance;
    int differs = 0;
    for (Index i = 0; i < std::min(length, distance); ++i) differs |= first[i] ^ left;
    return differs == 0;
  };
  return here[-2] == left && agrees(canvas_.stride() + 1, count + 3) && agrees(2 * canvas_.stride(), count) &&
         agrees(matcher_.along_row(), count) && agrees(matcher_.down_column(x), count);
}

void PixelModel::code_row(SymbolIo io, Index y, Chooser* chooser) {
  Index next_span = 0;
  for (Index x = 0; x < cols_;) {
    const Index position = canvas_.position(y, x);
    const ColorIndex left = canvas_.indices(position)[-1];
    const auto code_run = [&](Index count, int kind) {
      const bool kept = chooser != nullptr && chooser->keeps(y, x, count, left);
      if (!runs_[2 * kind + (left == kClear)].code(io, kept)) return false;
      canvas_.paint(position, count, left, tones_[left]);
      x += count;
      return true;
    };
    const bool flat = looks_flat(position, x, 1);
    if (flat && x >= next_span && x + kSpan <= cols_ && looks_flat(position, x, kSpan)) {
      if (code_run(kSpan, 0)) continue;
      next_span = x + kSpan;
    }
    if (flat && code_run(1, x < next_span ? 1 : 2)) continue;
    code_busy_pixel(io, y, x++, flat, chooser);
    if (flat) next_span = 0;
  }
}

void PixelModel::survey(Index position, Index x) {
  const ColorIndex* here = canvas_.indices(position);
  for (int i = 0; i < kNeighbours; ++i) near_[i] = here[-distances_[i]];
  orders_[0] = folded(folded(1, near_[0]), near_[1]);
  orders_[1] = std::accumulate(&near_[2], &near_[6], orders_[0], folded);

  const Matches& matches = matcher_.find(position, x);
  for (int i = 0; i < kMatches; ++i) sources_[i] = matches[i].distance != 0 ? here[-matches[i].distance] : -1;
  misfit_ = std::min(bit_width(matches[0].error >> 3), 12);
  near_misfit_ = std::min(bit_width(matches[0].near_error >> 2), 7);
  sources_[kMatches] = near_[0];
  sources_[kMatches + 1] = near_[1];
  predicted_ = predictor_.predict(palette_, here, canvas_.stride(), matches);
  expected_miss_ = (misses_[x] + misses_[x + 1] + misses_[x + 2]) >> 2;
}

void PixelModel::code_busy_pixel(SymbolIo io, Index y, Index x, bool run_ended, Chooser* chooser) {
  const Index position = canvas_.position(y, x);
  survey(position, x);
  ++clock_;
  run_ended_ = run_ended;
  if (run_ended) offered_[near_[0]] = clock_;
  next_source_ = 0;
  offers_.clear();
  keys_.clear();

  const int chosen = chooser != nullptr ? chooser->choose(y, x, *this) : 0;
  int rank = 0;
  while (offer(rank).chance != entropy::kCertain && !io.bit(rank == chosen, offers_[rank].chance)) ++rank;
  // Nothing is learnt until now, so that the encoder could price the offers beforehand.
  for (int i = 0; i <= rank; ++i) {
    if (offers_[i].chance != entropy::kCertain) mixer_.learn(offers_[i], i == rank);
    if (i < rank) refused_chances_ += offers_[i].chance;
  }

  const ColorIndex index = offers_[rank].index;
  canvas_.paint(position, 1, index, tones_[index]);
  matcher_.follow(position, x);
  predictor_.learn(palette_[index]);
  used_[index] = clock_;
  misses_[x + 1] = bit_width(squared_distance(palette_[index], predicted_));
}

// The sources come first, and then the palette by distance from the prediction. Colours that have not been used of
// late count as further off.
ColorIndex PixelModel::next_color() {
  while (next_source_ < kSources) {
    const int source = sources_[next_source_++];
    if (source >= 0 && offered_[source] != clock_) return source;
  }
  if (keys_.empty()) {
    const auto count = static_cast<int>(palette_.size());
    keys_.resize(count);
    const Rgb centre = predicted_;
    const std::int32_t now = clock_;
    for (int i = 0; i < count; ++i) {
      const int distance = squared_distance({planar_[0][i], planar_[1][i], planar_[2][i]}, centre);
      const int key = now - used_[i] > kRecent ? 4 * distance + 256 : distance;
      keys_[i] = offered_[i] == now ? kOffered : key << kIndexBits | i;
    }
  }
  std::int32_t least = kOffered;
  for (const std::int32_t key : keys_) least = std::min(least, key);
  ONDELET_ASSERT(least != kOffered);
  keys_[least % kMaxColors] = kOffered;
  return least % kMaxColors;
}

const Offer& PixelModel::offer(int rank) {
  if (rank < static_cast<int>(offers_.size())) return offers_[rank];
  ONDELET_ASSERT(rank == static_cast<int>(offers_.size()));
  Offer& made = offers_.emplace_back();
  made.index = next_color();
  offered_[made.index] = clock_;
  made.chance = entropy::kCertain;
  if (offers_.size() + run_ended_ < palette_.size()) set_chance(made, rank);
  return made;
}

// `shape` is the set of neighbours that have the offered colour, and `support` that of the sources. The features are:
//
//  0. which sources agree, the offer's rank, and how well the best match fits near by;
//  1. the shape, whatever the colour;
//  2. how far the colour is from the prediction, beside how far off that has lately been;
//  3. the colour itself, with the nearest four of the shape;
//  4 and 5. the colour, after the very same 2 and 6 neighbours;
//  6. the colour, where the best match has a given one;
//  7. how long ago it was used;
//  8. its tone beside those of the prediction and the two best matches;
//  9. its tone beside those of two pixels to the left and two above.
void PixelModel::set_chance(Offer& offer, int rank) const {
  const std::uint32_t index = offer.index;
  std::uint32_t shape = 0;
  for (int i = 0; i < kNeighbours; ++i) shape |= static_cast<std::uint32_t>(near_[i] == index) << i;
  std::uint32_t support = 0;
  for (int i = 0; i < kSources; ++i) support |= static_cast<std::uint32_t>(sources_[i] == offer.index) << i;
  const auto beside = [&](int other) { return signed_octave(tones_[index] - tones_[std::max(other, 0)]); };
  const std::uint32_t distance = bit_width(squared_distance(palette_[index], predicted_));
  const std::uint32_t side = signed_octave(tones_[index] - tone_of(predicted_));
  const std::uint32_t stage = !keys_.empty() ? 2 : rank > 0;
  const std::uint32_t place = 2 * std::min(bit_width(rank), 7) + run_ended_;
  const std::uint32_t agreement = (sources_[0] == sources_[1]) | (sources_[0] == sources_[2]) << 1;

  std::array<std::uint32_t, kFeatures> features = {
      support | agreement << 5 | place << 7 | near_misfit_ << 11,
      shape,
      distance | expected_miss_ << 5 | (support != 0) << 10,
      (shape & 15) | index << 4,
      orders_[0] + index,
      orders_[1] + index,
      index | (sources_[0] + 1) << 10 | (misfit_ >> 2) << 21,
      bit_width(clock_ - used_[index]) | place << 5,
      side | beside(sources_[0]) << 4 | beside(sources_[1]) << 8 | (misfit_ >> 1) << 12,
      beside(near_[0]) | beside(near_[1]) << 4 | beside(near_[4]) << 8 | beside(near_[5]) << 12};
  for (int i = 0; i < kFeatures; ++i) features[i] = folded(folded(0, 4 * i + stage + 1), features[i]);
  mixer_.predict(features, offer);
}

}  // namespace ondelet::codec::mixed
