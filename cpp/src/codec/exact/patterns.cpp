#include "codec/exact/patterns.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <utility>

#include "codec/exact/binary_models.hpp"
#include "codec/exact/hash.hpp"

namespace ondelet::codec::exact {
namespace {

/// No neighbour is farther back than this.
Index margin_of(Index cols) { return 3 * cols + 3; }

int table_bits(Index area, Index images) { return std::clamp(bit_width(area * images), 10, 17); }

/// Treats the tile as one string of pixels, image after image, so that every source of a copy is a distance back.
class PatternModel final : public PlanesModel {
 public:
  explicit PatternModel(const PlanesFormat& format)
      : format_(format),
        margin_(margin_of(format.cols)),
        colours_(margin_ + std::min<Index>(format.images, 2) * format.area()),
        bits_(table_bits(format.area(), format.images)),
        match_table_(std::size_t{1} << bits_),
        mixer_(bits_) {
    constexpr std::array<std::pair<int, int>, kNeighbours> kOffsets = {
        {{0, 1}, {1, 0}, {1, -1}, {1, 1}, {0, 2}, {2, 0}, {1, -2}, {2, -1}, {1, 2}, {2, 1}, {0, 3}, {3, 0}}};
    for (int i = 0; i < kNeighbours; ++i) {
      distances_[i] = std::max<Index>(1, kOffsets[i].first * format.cols + kOffsets[i].second);
    }
  }

  void code(SymbolIo io, Planes& planes, const Planes& before, const Holes& /*holes*/,
            const TaskContext& context) override {
    planes_ = &planes;
    before_ = &before;
    const Index area = format_.area();
    if (start_ > area) std::copy_n(&colours_[margin_ + area], area, &colours_[margin_]);
    here_ = &colours_[margin_ + std::min(start_, area)];
    if (match_ > area) match_ = 0;
    Index next_span = 0;
    Index next_checkpoint = 0;
    for (at_ = 0; at_ < area;) {
      if (at_ >= next_checkpoint) {
        context.checkpoint();
        next_checkpoint += 1 << 14;
      }
      Index done = 1;
      if (at_ >= next_span && span_looks_flat()) {
        done = code_span(io) ? kSpan : 0;
        next_span = at_ + kSpan;
      } else {
        code_pixel(io);
      }
      at_ += done;
      here_ += done;
    }
    start_ += area;
  }

 private:
  enum Neighbour { west, north, north_east, north_west };
  static constexpr int kNeighbours = 12;
  static constexpr int kFlatNeighbours = 7;
  static constexpr int kOrders = 3;
  static constexpr int kSources = 9;
  static constexpr int kLongestRun = 64;
  static constexpr int kSpan = 16;

  /// Where a neighbourhood was last seen.
  struct MatchEntry {
    std::uint32_t check = 0;
    std::uint32_t position = 0;
  };

  /// Zero before the first image.
  std::uint32_t symbol(std::size_t plane, Index distance) const {
    ONDELET_ASSERT(distance >= 0 && at_ < format_.area());
    if (distance <= at_) return (*planes_)[plane][at_ - distance];
    return distance <= reach() ? (*before_)[plane][format_.area() + at_ - distance] : 0;
  }
  Index reach() const { return at_ + std::min(start_, format_.area()); }

  /// Codes whether the pixel is a copy with `code_bit`, and makes it one if so.
  template <class CodeBit>
  bool code_copy(SymbolIo io, Index distance, CodeBit code_bit) {
    bool same = io.encoding();
    for (std::size_t plane = 0; same && plane < planes_->size(); ++plane) {
      same = symbol(plane, 0) == symbol(plane, distance);
    }
    if (!code_bit(same)) return false;
    for (std::size_t plane = 0; !io.encoding() && plane < planes_->size(); ++plane) {
      (*planes_)[plane][at_] = symbol(plane, distance);
    }
    *here_ = here_[-distance];
    return true;
  }

  /// Whether all that is known about the next `kSpan` pixels has the colour of the last one.
  bool span_looks_flat() const {
    if (at_ == 0 || at_ + kSpan > format_.area()) return false;
    const std::uint32_t left = here_[-1];
    const auto agrees = [&](Index distance, Index count) {
      const std::uint32_t* const first = here_ - distance;
      return std::all_of(first, first + std::min(count, distance), [left](std::uint32_t c) { return c == left; });
    };
    return agrees(2, 1) && agrees(format_.cols + 2, kSpan + 4) && agrees(match_, kSpan) &&
           (start_ == 0 || agrees(format_.area(), kSpan));
  }

  /// Codes whether they all repeat the last one, and makes them so.
  bool code_span(SymbolIo io) {
    const bool flat = io.encoding() && std::all_of(planes_->begin(), planes_->end(), [this](const auto& plane) {
                        return std::equal(&plane[at_ - 1], &plane[at_ + kSpan - 1], &plane[at_]);
                      });
    if (!spans_[run_context()].code(io, flat)) return false;
    for (std::vector<std::uint32_t>& plane : *planes_) std::fill_n(&plane[at_], kSpan, plane[at_ - 1]);
    std::fill_n(here_, kSpan, here_[-1]);
    run_ = std::min(run_ + kSpan, kLongestRun);
    return true;
  }

  int run_context() const { return 2 * (match_ == 0 ? 0 : 1 + bit_width(run_)) + (start_ > 0); }

  void code_pixel(SymbolIo io) {
    const std::uint32_t left = here_[-1];
    std::uint32_t variety = 0;
    for (int i = north; i < kFlatNeighbours; ++i) variety |= here_[-distances_[i]] ^ left;
    const bool flat =
        variety == 0 && (match_ == 0 || here_[-match_] == left) && (start_ == 0 || here_[-format_.area()] == left);
    if (flat) {
      RunBit& run = flat_runs_[run_context()];
      if (code_copy(io, 1, [&](bool same) { return run.code(io, same); })) {
        run_ += run_ < kLongestRun;
        return;
      }
    }
    code_busy_pixel(io, flat);
  }

  void code_busy_pixel(SymbolIo io, bool left_refused) {
    std::array<std::uint32_t, kNeighbours> near;
    std::array<std::uint64_t, kOrders> orders;
    std::uint64_t state = 1;
    for (int i = 0; i < kNeighbours; ++i) {
      near[i] = here_[-distances_[i]];
      state = hashed(state, near[i]);
      if (i == 1) orders[2] = state;
      if (i == 3) orders[1] = state;
    }
    orders[0] = state;

    std::array<Index, kOrders> seen;
    for (int order = 0; order < kOrders; ++order) {
      const MatchEntry now{static_cast<std::uint32_t>(orders[order] >> 14) | 1,
                           static_cast<std::uint32_t>(start_ + at_)};
      const MatchEntry then = std::exchange(match_table_[orders[order] >> (64 - bits_)], now);
      const Index distance = now.position - then.position;
      seen[order] = then.check == now.check && distance <= reach() ? distance : 0;
    }
    const std::array<Index, kSources> sources = {match_,
                                                 seen[0],
                                                 start_ > 0 ? format_.area() : 0,
                                                 seen[1],
                                                 distances_[west],
                                                 distances_[north],
                                                 seen[2],
                                                 distances_[north_east],
                                                 distances_[north_west]};

    if (!code_from_sources(io, sources, near, orders, left_refused)) code_literal(io);

    if (match_ != 0 && here_[-match_] == *here_) {
      run_ += run_ < kLongestRun;
    } else if (match_ != 0 && run_ >= 16) {
      // A long match outlives a slip.
      run_ = 1;
    } else {
      const auto right = [this](Index distance) { return distance != 0 && here_[-distance] == *here_; };
      match_ = right(seen[0]) ? seen[0] : right(seen[1]) ? seen[1] : 0;
      run_ = 0;
    }
  }

  /// Offers each different colour among the sources in turn, and codes whether the pixel has it. `present` is the set
  /// of sources that exist, `support` those that have the offered colour, `shape` the neighbours that have it, and
  /// `rank` counts the offers refused. The features of that decision are:
  ///
  ///  1. which sources agree, and which could have;
  ///  2. the shape that the colour makes around the pixel, whatever the colour;
  ///  3. how long the match has held, and whether the three best sources agree;
  ///  4. the nearest six of the shape, and how the last two busy pixels were coded;
  ///  5. the colour itself, with the nearest four of the shape;
  ///  6 to 8. the colour, after the very same 12, 4 and 2 neighbours.
  bool code_from_sources(SymbolIo io, const std::array<Index, kSources>& sources,
                         const std::array<std::uint32_t, kNeighbours>& near,
                         const std::array<std::uint64_t, kOrders>& orders, bool left_refused) {
    std::array<std::uint32_t, kSources> colours;
    unsigned present = 0;
    for (int i = 0; i < kSources; ++i) {
      ONDELET_ASSERT(sources[i] >= 0 && sources[i] <= here_ - colours_.data());
      colours[i] = here_[-sources[i]];
      present |= static_cast<unsigned>(sources[i] != 0) << i;
    }
    const auto equal_to = [](std::uint32_t colour, const auto& others) {
      unsigned set = 0;
      for (std::size_t i = 0; i < others.size(); ++i) set |= static_cast<unsigned>(others[i] == colour) << i;
      return set;
    };
    unsigned open = left_refused ? present & ~equal_to(near[west], colours) : present;
    for (std::uint64_t rank = left_refused; open != 0; ++rank) {
      const int source = __builtin_ctz(open);
      const std::uint32_t colour = colours[source];
      const std::uint64_t support = present & equal_to(colour, colours);
      const std::uint64_t shape = equal_to(colour, near);
      const std::uint64_t later = rank > 0;
      open &= ~support;
      const std::array<std::uint64_t, 8> features = {
          hashed(1, support << 16 | present << 4 | rank),
          hashed(2, shape << 1 | later),
          hashed(3, (support & 7) << 16 | bit_width(run_) << 8 | (present & 7) << 1 | later),
          hashed(4, (shape & 63) << 16 | (history_ & 15) << 8 | std::min<std::uint64_t>(rank, 2)),
          hashed(5, std::uint64_t{colour} << 8 | (shape & 15) << 1 | later),
          hashed(orders[0], colour + (later << 32)),
          hashed(orders[1], colour + (later << 32)),
          hashed(orders[2], colour + (later << 32))};
      if (code_copy(io, sources[source], [&](bool same) { return mixer_.code(io, same, features); })) {
        history_ = history_ << 2 | later;
        return true;
      }
    }
    history_ = history_ << 2 | 2;
    return false;
  }

  /// Codes each symbol from its top bit down, by what this tile has shown of colours and by how near its predictions
  /// are. Each bit halves the symbol's range at `split`. `side` says on which side of that a prediction lies and how
  /// far, in units of the half. The features are:
  ///
  ///  1. the node of that binary tree, which learns the plane's histogram;
  ///  2. the node, after this pixel's earlier planes, which learns the palette;
  ///  3. the node, after those and the pixel to the left;
  ///  4. the node, after the pixel above or, in later planes, the last plane's symbol;
  ///  5. the side of the median edge detector's prediction, as in JPEG-LS, with the local activity;
  ///  6. the sides of the pixels to the left and above.
  ///
  /// Each prediction is moved by the error that the median made in the plane before.
  void code_literal(SymbolIo io) {
    std::uint64_t colour = 0;
    std::int64_t last_error = 0;
    for (std::size_t plane = 0; plane < planes_->size(); ++plane) {
      const std::uint32_t maximum = format_.maxima[plane];
      const std::int64_t left = symbol(plane, distances_[west]);
      const std::int64_t above = symbol(plane, distances_[north]);
      const std::int64_t slope = left + above - symbol(plane, distances_[north_west]);
      const std::int64_t median = std::clamp(slope, std::min(left, above), std::max(left, above));
      const std::uint64_t activity = bit_width(std::abs(slope - left) + std::abs(slope - above) + std::abs(last_error) +
                                               std::abs(above - symbol(plane, distances_[north_east])));
      std::uint64_t value = 0;
      for (int bit = bit_width(maximum) - 1; bit >= 0; --bit) {
        const std::uint64_t split = value | std::uint64_t{1} << bit;
        if (split > maximum) continue;
        const auto side = [split, bit](std::int64_t guess) -> std::uint64_t {
          const std::int64_t offset = guess - static_cast<std::int64_t>(split);
          const int size = bit_width((offset < 0 ? ~offset : offset) * 4 >> bit);
          return bit << 8 | std::min(size, 6) << 1 | (offset < 0);
        };
        const std::uint64_t node = hashed(8 + plane, split);
        const std::uint64_t kind = std::min<std::uint64_t>(plane, 2) << 40;
        const std::array<std::uint64_t, 6> features = {
            node,
            hashed(node, colour),
            hashed(node + 1, plane == 0 ? here_[-1] : colour ^ here_[-1]),
            hashed(node + 2, plane == 0 ? here_[-distances_[north]] : symbol(plane - 1, 0)),
            hashed(6, kind | activity << 16 | side(median + last_error)),
            hashed(7, kind | side(left + last_error) << 16 | side(above + last_error))};
        if (mixer_.code(io, (symbol(plane, 0) >> bit & 1) != 0, features)) value = split;
      }
      (*planes_)[plane][at_] = value;
      last_error = static_cast<std::int64_t>(value) - median;
      colour = hashed(colour, value);
    }
    *here_ = planes_->size() == 1 ? symbol(0, 0) : colour >> 32;
  }

  PlanesFormat format_;
  std::array<Index, kNeighbours> distances_;
  Index margin_;
  /// A hash of each pixel, zero for black. Two colours with one hash cost bits, and do no other harm.
  std::vector<std::uint32_t> colours_;
  int bits_;
  std::vector<MatchEntry> match_table_;
  FeatureMixer mixer_;
  std::array<RunBit, 2 * (bit_width(kLongestRun) + 2)> flat_runs_;
  std::array<RunBit, 2 * (bit_width(kLongestRun) + 2)> spans_;

  Planes* planes_ = nullptr;
  const Planes* before_ = nullptr;
  /// The pixels of earlier images, the position in this one, and its place in `colours_`.
  Index start_ = 0;
  Index at_ = 0;
  std::uint32_t* here_ = nullptr;
  /// The distance of the repeat being followed, or zero, and how long it has held.
  Index match_ = 0;
  int run_ = 0;
  /// Two bits for each of the last busy pixels: the first offer, a later one, or none.
  std::uint64_t history_ = 0;
};

}  // namespace

std::unique_ptr<PlanesModel> pattern_model(const PlanesFormat& format) {
  return std::make_unique<PatternModel>(format);
}

Index pattern_model_memory(Index rows, Index cols, Index images) {
  const Index colours = margin_of(cols) + std::min<Index>(images, 2) * rows * cols;
  return 4 * colours + (Index{16} << table_bits(rows * cols, images)) + Index{sizeof(PatternModel)};
}

}  // namespace ondelet::codec::exact
