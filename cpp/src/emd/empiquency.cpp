#include "emd/empiquency.hpp"

#include <algorithm>
#include <cmath>

#include "emd/extrema.hpp"
#include "emd/input.hpp"

namespace ondelet {
namespace modes {
namespace {

constexpr Index kLinesPerTask = 32;

/// Equations 5.14 and 5.15 along one line. `offer(i, frequency, amplitude)` is to keep the highest frequency.
template <class Offer>
void measure_line(const double* line, Index length, double threshold, std::vector<Extremum>& extrema,
                  const Offer& offer) {
  find_extrema(line, length, extrema);
  const auto slight = [&](const Extremum& extremum) { return !significant(extremum.value, threshold); };
  extrema.erase(std::remove_if(extrema.begin(), extrema.end(), slight), extrema.end());
  for (std::size_t k = 1; k < extrema.size(); ++k) {
    const Extremum& from = extrema[k - 1];
    const Extremum& to = extrema[k];
    const double frequency = 0.5 / (to.position - from.position);
    const double between = std::abs(from.value) / 2 + std::abs(to.value) / 2;
    for (auto i = static_cast<Index>(std::ceil(from.position)); i <= static_cast<Index>(to.position); ++i) {
      const auto position = static_cast<double>(i);
      offer(i, frequency, position == from.position || position == to.position ? std::abs(line[i]) : between);
    }
  }
}

}  // namespace

Empiquency measure_empiquency(PlaneView<const double> mode, Layout layout, double threshold,
                              const TaskContext& context) {
  Empiquency result{{mode.rows, mode.cols, 0}, {mode.rows, mode.cols, 0}};
  const auto offer = [&](Index y, Index x, double frequency, double amplitude) {
    if (frequency <= result.frequency(y, x)) return;
    result.frequency(y, x) = frequency;
    result.amplitude(y, x) = amplitude;
  };
  context.part(0, 0.5).parallel_ranges(mode.rows, kLinesPerTask, [&](Index begin, Index end) {
    std::vector<Extremum> extrema;
    for (Index y = begin; y < end; ++y) {
      measure_line(mode.row(y), mode.cols, threshold, extrema, [&](Index x, double f, double a) { offer(y, x, f, a); });
    }
  });
  context.part(0.5, 1).parallel_ranges(layout == Layout::image ? mode.cols : 0, kLinesPerTask,
                                       [&](Index begin, Index end) {
                                         std::vector<Extremum> extrema;
                                         std::vector<double> column(mode.rows);
                                         for (Index x = begin; x < end; ++x) {
                                           for (Index y = 0; y < mode.rows; ++y) column[y] = mode(y, x);
                                           measure_line(column.data(), mode.rows, threshold, extrema,
                                                        [&](Index y, double f, double a) { offer(y, x, f, a); });
                                         }
                                       });
  return result;
}

}  // namespace modes

Empiquency empiquency(PlaneView<const double> mode, Layout layout, double threshold, const Execution& execution) {
  modes::check_input("imf", mode, layout);
  modes::check_threshold(threshold);
  return modes::measure_empiquency(mode, layout, threshold, TaskContext(execution));
}

}  // namespace ondelet
