#include "codec/mixed/enc/min_cut.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <vector>

namespace ondelet::codec::mixed {
namespace {

/// Push and relabel (Goldberg and Tarjan 1988). Gains flow to losses through sides of capacity `border`. When no more
/// can, the cells that still have a way to a loss are those outside the best set.
class GridFlow {
 public:
  GridFlow(PlaneView<const std::int32_t> gains, std::int32_t border)
      : stride_(gains.cols + 1), steps_{-1, 1, -stride_, stride_}, cells_((gains.rows + 2) * stride_) {
    for (Index y = 0; y < gains.rows; ++y) {
      for (Index x = 0; x < gains.cols; ++x) {
        const auto room = [border](bool inside) { return inside ? border : 0; };
        cells_[place(y, x)] = {gains(y, x),
                               {room(x > 0), room(x + 1 < gains.cols), room(y > 0), room(y + 1 < gains.rows)}};
      }
    }
  }

  void run(const TaskContext& context) {
    std::vector<Index> queue;
    for (;;) {
      context.checkpoint();
      measure_heights(queue);
      queue.erase(std::remove_if(queue.begin(), queue.end(), [this](Index i) { return cells_[i].excess <= 0; }),
                  queue.end());
      if (queue.empty()) return;
      std::reverse(queue.begin(), queue.end());
      // Heights that are only ever raised by one go stale, so they are measured anew after so much work.
      const std::size_t most = queue.size() + cells_.size() / 2;
      for (std::size_t next = 0; next < std::min(queue.size(), most); ++next) discharge(queue[next], queue);
    }
  }

  bool is_cut_off(Index y, Index x) const { return cells_[place(y, x)].height == kCutOff; }

 private:
  static constexpr std::int32_t kCutOff = std::numeric_limits<std::int32_t>::max() - 1;

  struct Cell {
    std::int32_t excess = 0;
    /// To the left, the right, above and below.
    std::array<std::int32_t, 4> room{};
    /// No more than the steps to the nearest loss.
    std::int32_t height = 0;
  };

  Index place(Index y, Index x) const { return (y + 1) * stride_ + x; }

  /// Leaves in `order` the cells that have a way to a loss, the nearest first.
  void measure_heights(std::vector<Index>& order) {
    order.clear();
    for (std::size_t i = 0; i < cells_.size(); ++i) {
      cells_[i].height = cells_[i].excess < 0 ? 0 : kCutOff;
      if (cells_[i].excess < 0) order.push_back(static_cast<Index>(i));
    }
    for (std::size_t next = 0; next < order.size(); ++next) {
      const Index at = order[next];
      for (int side = 0; side < 4; ++side) {
        Cell& other = cells_[at + steps_[side]];
        if (other.height != kCutOff || other.room[side ^ 1] == 0) continue;
        other.height = cells_[at].height + 1;
        order.push_back(at + steps_[side]);
      }
    }
  }

  void discharge(Index at, std::vector<Index>& queue) {
    Cell& cell = cells_[at];
    std::int32_t lowest = kCutOff;
    for (int side = 0; side < 4 && cell.excess > 0; ++side) {
      Cell& other = cells_[at + steps_[side]];
      if (cell.room[side] == 0) continue;
      if (other.height >= cell.height) {
        lowest = std::min(lowest, other.height);
        continue;
      }
      const std::int32_t flow = std::min(cell.excess, cell.room[side]);
      if (other.excess <= 0 && other.excess + flow > 0) queue.push_back(at + steps_[side]);
      cell.excess -= flow;
      cell.room[side] -= flow;
      other.excess += flow;
      other.room[side ^ 1] += flow;
    }
    if (cell.excess <= 0) return;
    cell.height = std::min(lowest + 1, kCutOff);
    if (cell.height < kCutOff) queue.push_back(at);
  }

  Index stride_;
  std::array<Index, 4> steps_;
  std::vector<Cell> cells_;
};

}  // namespace

Plane<std::uint8_t> best_cells(PlaneView<const std::int32_t> gains, std::int32_t border, const TaskContext& context) {
  GridFlow flow(gains, border);
  flow.run(context);
  Plane<std::uint8_t> best(gains.rows, gains.cols);
  for (Index y = 0; y < gains.rows; ++y) {
    for (Index x = 0; x < gains.cols; ++x) best(y, x) = flow.is_cut_off(y, x);
  }
  return best;
}

}  // namespace ondelet::codec::mixed
