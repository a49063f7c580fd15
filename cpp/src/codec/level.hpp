#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "base/scratch.hpp"
#include "base/task_context.hpp"
#include "codec/planes.hpp"

namespace ondelet::codec {

/// The four unscaled bands of each plane at one level, or a window of them. The top of a pyramid has low bands only.
class Level {
 public:
  /// `split` is the size of the plane that the bands make up; `window` is in the low band's coordinates.
  Level(const Rect& split, const Rect& window, int planes);
  static Level top(const Rect& size, int planes);
  static Index memory_for(const Rect& window, int planes);

  int planes() const { return planes_; }
  bool is_top() const { return is_top_; }
  const Rect& split() const { return split_; }
  const Rect& window() const { return window_; }
  const PlaneView<float>& band(int plane, int orientation) const { return bands_[plane][orientation]; }
  /// The parts of the bands over `area` of the low band.
  PerPlane<Bands> crop(const Rect& area) const;
  /// Moves the window down to one that is no taller than the first, keeping the rows that both have.
  void slide_to(const Rect& window);
  /// Says that a plane's details are zero in the rows of `area`, all across the window. They are then never read.
  void set_blank(int plane, const Rect& area);
  bool is_blank(int plane, Index row) const { return !blank_rows_.empty() && blank_rows_[row][plane]; }
  /// Gives the memory of the low bands back.
  void drop_lows();

 private:
  Level() = default;

  int planes_ = 0;
  bool is_top_ = false;
  Rect split_;
  Rect window_;
  Scratch lows_;
  Scratch details_;
  PerPlane<Bands> bands_{};
  /// For each row of the window, or empty.
  std::vector<PerPlane<bool>> blank_rows_;
};

/// Fills one row of each plane. Each thread makes its own.
using RowSource = std::function<void(Index y, float* const* planes)>;

/// One level of the 9/7 transform of planes of this size. Without `details`, it is a top.
Level analyze(const Rect& size, int planes, const std::function<RowSource()>& make_source, const TaskContext& context,
              bool details = true);
/// The next, from the low bands of `finer`.
Level analyze_lows(const Level& finer, const TaskContext& context);

/// No sample of the transform depends on one further away.
constexpr Index kReach = 4;

/// Rows a task takes, so that those which neighbouring tasks both compute hardly count.
constexpr Index kTaskRows = 128;

}  // namespace ondelet::codec
