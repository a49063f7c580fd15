#include "emd/batch.hpp"

#include <algorithm>

#include "base/integers.hpp"
#include "emd/input.hpp"

namespace ondelet {
namespace modes {

Batch::Batch(PlaneView<const double> input, Envelope envelope) : input_(input), layout_(layout_of(envelope)) {
  check_input("x", input, layout_);
}

Index Batch::per_task() const {
  constexpr Index kSamplesPerTask = 4096;
  return ceil_div(kSamplesPerTask, std::max<Index>(rows() * cols(), 1));
}

Decomposition Batch::gather(std::vector<Modes> parts) const {
  const auto joined = [&](const auto& take) {
    if (count() == 1) return take(0);
    Plane<double> plane(count(), cols());
    for (Index item = 0; item < count(); ++item) std::copy_n(take(item).row(0), cols(), plane.row(item));
    return plane;
  };
  std::size_t depth = 0;
  for (const Modes& part : parts) depth = std::max(depth, part.imfs.size());
  Decomposition result;
  result.sifts = Plane<std::int64_t>(static_cast<Index>(depth), count(), 0);
  result.converged = Plane<bool>(static_cast<Index>(depth), count(), true);
  for (std::size_t k = 0; k < depth; ++k) {
    result.imfs.push_back(joined([&](Index item) {
      if (k >= parts[item].imfs.size()) return Plane<double>(rows(), cols(), 0);
      Mode& mode = parts[item].imfs[k];
      result.sifts(static_cast<Index>(k), item) = mode.sifts;
      result.converged(static_cast<Index>(k), item) = mode.converged;
      return std::move(mode.samples);
    }));
  }
  result.residue = joined([&](Index item) { return std::move(parts[item].residue); });
  return result;
}

}  // namespace modes

Decomposition emd(PlaneView<const double> input, const EmdOptions& options, const Execution& execution) {
  const TaskContext context(execution);
  const modes::Batch batch(input, options.envelope);
  std::vector<modes::Modes> parts(batch.count());
  const TaskContext each = batch.count() == 1 ? context : context.serial();
  context.parallel_ranges(batch.count(), batch.per_task(), [&](Index begin, Index end) {
    modes::Sifter sifter(options, batch.rows(), batch.cols());
    for (Index item = begin; item < end; ++item) parts[item] = sifter.decompose(batch[item], each);
  });
  return batch.gather(std::move(parts));
}

}  // namespace ondelet
