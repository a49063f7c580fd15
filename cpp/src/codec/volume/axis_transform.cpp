#include "codec/volume/axis_transform.hpp"

#include <algorithm>
#include <cmath>

#include "base/integers.hpp"
#include "base/portable_math.hpp"
#include "base/scratch.hpp"
#include "lifting/lifting.hpp"
#include "lifting/steps.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::codec::volume {
namespace {

/// cos(pi k / 2n) for k from 0 to 4n - 1, by its series in the first quadrant.
std::vector<double> cosine_table(Index n) {
  std::vector<double> table(4 * n);
  for (Index k = 0; k < n; ++k) {
    const double angle = kPi * static_cast<double>(k) / static_cast<double>(2 * n);
    double series = 1;
    for (int term = 24; term > 0; term -= 2) series = 1 - series * angle * angle / (term * (term - 1));
    table[k] = table[(4 * n - k) % (4 * n)] = series;
    table[2 * n - k] = table[2 * n + k] = -series;
  }
  return table;
}

/// Where the samples of a band lie once lifting has been done in place: `first`, and then `apart` from each other.
struct BandPlaces {
  Index first;
  Index apart;
};
BandPlaces places_of(int band, int levels) {
  if (band == 0) return {0, Index{1} << levels};
  return {Index{1} << (levels - band), Index{2} << (levels - band)};
}

// Column j starts as coefficient j's cosine or unit vector within its band, and the lifting steps are undone on whole
// rows. A step is I - w e_t e_s', whose inverse transpose is I + w e_s e_t': so the `dual` steps give the inverse
// transpose of the same matrix, as the cosines are orthonormal.
Matrix basis_of(const AxisTransform& axis, Index length, bool dual) {
  Matrix basis(length, length);
  for (int band = 0; band <= axis.levels; ++band) {
    const Index start = axis.band_start(band, length);
    const Index n = axis.band_start(band + 1, length) - start;
    const auto [first, apart] = places_of(band, axis.levels);
    if ((axis.cosines >> band & 1) == 0) {
      for (Index i = 0; i < n; ++i) basis(first + i * apart, start + i) = 1;
      continue;
    }
    const std::vector<double> cosines = cosine_table(n);
    for (Index k = 0; k < n; ++k) {
      const double gain = std::sqrt((k == 0 ? 1.0 : 2.0) / static_cast<double>(n));
      for (Index i = 0; i < n; ++i) basis(first + i * apart, start + k) = gain * cosines[(2 * i + 1) * k % (4 * n)];
    }
  }
  const auto& steps = transform::cdf97().steps;
  for (int level = axis.levels - 1; level >= 0; --level) {
    const Index n = halved(length, level);
    for (auto step = steps.rbegin(); n > 1 && step != steps.rend(); ++step) {
      const double weight = step->taps[0];
      for (Index i = transform::target_parity(*step); i < n; i += 2) {
        double* const own = &basis(i << level, 0);
        for (const Index neighbour : {mirrored(i - 1, n), mirrored(i + 1, n)}) {
          double* const other = &basis(neighbour << level, 0);
          for (Index j = 0; dual && j < length; ++j) other[j] += weight * own[j];
          for (Index j = 0; !dual && j < length; ++j) own[j] -= weight * other[j];
        }
      }
    }
  }
  return basis;
}

std::vector<double> column_norms(const Matrix& basis) {
  std::vector<double> norms(basis.cols());
  for (Index i = 0; i < basis.rows(); ++i) {
    for (Index j = 0; j < basis.cols(); ++j) norms[j] += basis(i, j) * basis(i, j);
  }
  for (double& norm : norms) norm = std::sqrt(norm);
  return norms;
}

}  // namespace

Index AxisTransform::band_start(int band, Index length) const {
  return band == 0 ? 0 : halved(length, levels + 1 - band);
}

Matrix AxisTransform::synthesis(Index length) const {
  Matrix basis = basis_of(*this, length, false);
  const std::vector<double> norms = column_norms(basis);
  for (Index i = 0; i < length; ++i) {
    for (Index j = 0; j < length; ++j) basis(i, j) /= norms[j];
  }
  return basis;
}

Matrix AxisTransform::analysis(Index length) const {
  Matrix basis = basis_of(*this, length, true).transposed();
  const std::vector<double> norms = column_norms(basis_of(*this, length, false));
  for (Index j = 0; j < length; ++j) {
    for (Index i = 0; i < length; ++i) basis(j, i) *= norms[j];
  }
  return basis;
}

void mix_planes(const Matrix& matrix, const std::vector<float*>& sources, const std::vector<float*>& targets,
                Index size, const TaskContext& context) {
  // So many samples of every plane fit the first cache together.
  const Index stretch = std::min(size, matrix.cols() > 32 ? Index{64} : Index{256});
  const auto& kernels = kernels::active<kernels::LiftingKernels<float>>();
  context.parallel_ranges(size, 256 * stretch, [&](Index begin, Index end) {
    Scratch scratch;
    auto* const copies = scratch.take<float>(matrix.cols() * stretch);
    std::vector<const float*> taps;
    std::vector<double> weights;
    std::vector<Index> starts = {0};
    for (Index i = 0; i < matrix.rows(); ++i) {
      for (Index j = 0; targets[i] != nullptr && j < matrix.cols(); ++j) {
        if (sources[j] == nullptr || matrix(i, j) == 0) continue;
        taps.push_back(copies + j * stretch);
        weights.push_back(matrix(i, j));
      }
      starts.push_back(static_cast<Index>(taps.size()));
    }
    for (Index at = begin; at < end; at += stretch) {
      const Index count = std::min(stretch, end - at);
      for (Index j = 0; j < matrix.cols(); ++j) {
        if (sources[j] != nullptr) std::copy_n(sources[j] + at, count, copies + j * stretch);
      }
      for (Index i = 0; i < matrix.rows(); ++i) {
        const auto terms = static_cast<int>(starts[i + 1] - starts[i]);
        if (terms > 0) {
          kernels.lift(targets[i] + at, nullptr, &taps[starts[i]], &weights[starts[i]], terms, 1, count);
        } else if (targets[i] != nullptr) {
          std::fill_n(targets[i] + at, count, 0.0F);
        }
      }
    }
  });
}

std::vector<float*> line_of(const std::vector<float*>& planes, Index first, Index count, Index stride) {
  std::vector<float*> line(count);
  for (Index i = 0; i < count; ++i) line[i] = planes[first + i * stride];
  return line;
}

void mix_channels(const AxisTransform& transform, bool is_analysis, const std::vector<float*>& planes, Index channels,
                  Index size, const TaskContext& context) {
  if (transform.is_identity()) return;
  Matrix matrix;
  for (Index first = 0; first < channels; first += kLongestTransform) {
    const Index count = std::min(kLongestTransform, channels - first);
    if (count != matrix.rows()) matrix = is_analysis ? transform.analysis(count) : transform.synthesis(count);
    for (Index start = first; start < static_cast<Index>(planes.size()); start += channels) {
      if (planes[start] == nullptr) continue;
      const std::vector<float*> line = line_of(planes, start, count, 1);
      mix_planes(matrix, line, line, size, context.silent());
    }
  }
}

}  // namespace ondelet::codec::volume
