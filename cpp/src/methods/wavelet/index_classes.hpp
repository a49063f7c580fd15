#pragma once

// The hierarchy of quantisation index classes over one band (Tamer 2009, §3.1 to §3.3).

#include <cstdint>
#include <vector>

#include "methods/wavelet/symbol_models.hpp"
#include "rd/quantizer.hpp"

namespace ondelet::methods {

/// How a pair of indices gets its class: their distance from the origin, rounded (3.9), or the larger (3.10).
enum class Assignment { circular, max };

/// Level 0 is the band. Each level above pairs the neighbours of the one below, across and down in turn, up to one
/// root.
class ClassLevels {
 public:
  struct Cell {
    int level;
    std::int32_t y;
    std::int32_t x;
  };

  ClassLevels(Index rows, Index cols);

  Cell root() const { return {static_cast<int>(levels_.size()) - 1, 0, 0}; }
  Index cell_count() const { return levels_.back().first + 1; }
  Index number(const Cell& cell) const {
    return levels_[cell.level].first + cell.y * levels_[cell.level].cols + cell.x;
  }
  Index rows(int level) const { return levels_[level].rows; }
  Index cols(int level) const { return levels_[level].cols; }
  bool pairs_across(int level) const { return levels_[level].across; }

  /// Child 0 or 1. At the end of an odd side there is no second.
  [[gnu::always_inline]] Cell child(const Cell& cell, int which) const {
    return pairs_across(cell.level) ? Cell{cell.level - 1, cell.y, 2 * cell.x + which}
                                    : Cell{cell.level - 1, 2 * cell.y + which, cell.x};
  }
  bool exists(const Cell& cell) const { return cell.y < rows(cell.level) && cell.x < cols(cell.level); }

 private:
  struct Level {
    Index rows;
    Index cols;
    Index first;
    bool across;
  };

  std::vector<Level> levels_;
};

/// An encoder's classes for one band, which is not empty and must outlive it.
class ClassTree {
 public:
  ClassTree(PlaneView<const float> band, Assignment assignment);

  /// Quantises, and zeroes every subtree that is not worth its bits (steps 1 and 2). Returns distortion + λ bits, less
  /// the band's energy. No class may reach 2^30.
  double optimize(const rd::DeadZoneQuantizer& quantizer, double lambda);

  const ClassLevels& levels() const { return levels_; }
  /// Meaningless below a cell of class 0.
  std::int32_t class_of(const ClassLevels::Cell& cell) const { return classes_[levels_.number(cell)]; }
  bool is_negative(const ClassLevels::Cell& cell) const { return band_(cell.y, cell.x) < 0; }

 private:
  struct Pruning;

  PlaneView<const float> band_;
  Assignment assignment_;
  ClassLevels levels_;
  /// The largest magnitude under each cell.
  std::vector<float> peaks_;
  std::vector<std::int32_t> classes_;
};

/// Sends the classes of bands from the root down, and the signs (steps 3 and 4).
class ClassCoder {
 public:
  explicit ClassCoder(Assignment assignment) : assignment_(assignment) {}

  void write(SymbolWriter& writer, const ClassTree& tree);
  /// The class of each cell, by its number. Those of level 0 are the indices, and have their signs.
  std::vector<std::int32_t> read(SymbolReader& reader, const ClassLevels& levels);

 private:
  template <class Io>
  class TreeWalk;

  static constexpr int kLevels = 6;
  static constexpr int kClasses = 10;

  Assignment assignment_;
  NumberModel root_;
  ChoiceModel<3> smaller_[kLevels][kClasses];
  ChoiceModel<1> larger_[kClasses];
  AdaptiveBit second_is_larger_[kLevels][3][3];
};

}  // namespace ondelet::methods
