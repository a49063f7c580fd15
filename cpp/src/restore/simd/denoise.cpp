#include "restore/simd/denoise.hpp"

#include "simd/vector.hpp"

namespace ondelet::kernels {
namespace {

using Size = std::ptrdiff_t;
using Floats = Vector<float>;
using Integers = Vector<std::int32_t>;
constexpr int kWidth = kLanes<float>;

/// For powers up to 0, to three digits. It stops at 2^-60, well short of the slow denormals.
Floats two_to_the(Floats power) {
  const Floats raised = max(power, splat(-60.0F)) + 127.0F;
  const auto whole = __builtin_convertvector(raised, Integers);
  const Floats rest = raised - __builtin_convertvector(whole, Floats);
  return bit_cast<Floats>(whole << 23) * (1.0F + rest * (0.6951F + rest * (0.2276F + rest * 0.0773F)));
}

template <int size, int kScales>
void mixture_noise_of(const ScaleMixture& mixture, const float* const* neighbours, float* noise, Size count) {
  for (Size start = 0; start < count; start += kWidth) {
    const Size at = min(start, count - kWidth);
    Floats y[size];
#pragma GCC unroll 16
    for (int k = 0; k < size; ++k) y[k] = load(neighbours[min(k, mixture.size - 1)] + at);
    Floats log_posterior[kScales];
    Floats given_scale[kScales] = {};
    for (int z = 0; z < kScales; ++z) log_posterior[z] = splat(mixture.log_prior[z]);
    for (int n = 0; n < mixture.size; ++n) {
      const float* whitening = mixture.whitening[n];
      Floats even = whitening[0] * y[0];
      Floats odd = whitening[1] * y[1];
#pragma GCC unroll 8
      for (int k = 2; k < size; k += 2) {
        even += whitening[k] * y[k];
        odd += whitening[k + 1] * y[k + 1];
      }
      const Floats v = even + odd;
      for (int z = 0; z < kScales; ++z) {
        log_posterior[z] += mixture.log_weight[n][z] * (v * v);
        given_scale[z] += mixture.noise_weight[n][z] * v;
      }
    }
    Floats peak = log_posterior[0];
    for (int z = 1; z < kScales; ++z) peak = max(peak, log_posterior[z]);
    Floats total = {};
    Floats sum = {};
    for (int z = 0; z < kScales; ++z) {
      const Floats posterior = two_to_the(log_posterior[z] - peak);
      total += posterior;
      sum += posterior * given_scale[z];
    }
    store(noise + at, sum / total);
  }
}

void mixture_noise(const ScaleMixture& mixture, const float* const* neighbours, float* noise, Size count) {
  using Mixture = ScaleMixture;
  ONDELET_ASSERT(count >= kWidth && (mixture.scales == Mixture::kMinScales || mixture.scales == Mixture::kMaxScales));
  const auto run = mixture.scales == Mixture::kMaxScales
                       ? mixture_noise_of<Mixture::kMaxNeighbours, Mixture::kMaxScales>
                   : mixture.size <= 10 ? mixture_noise_of<10, Mixture::kMinScales>
                                        : mixture_noise_of<Mixture::kMaxNeighbours, Mixture::kMinScales>;
  run(mixture, neighbours, noise, count);
}

constexpr int kSide = PatchGroup::kSide;
constexpr int kArea = kSide * kSide;
constexpr int kMax = PatchGroup::kMaxPatches;
constexpr int kRadius = PatchGroup::kRadius;
constexpr int kSpan = 2 * kRadius;
constexpr int kCandidates = kSpan * kSpan;
// Enough independent sums to hide the latency of an addition.
constexpr int kSums = 8;

/// Each candidate's squared distance, as an integer that sorts alike and ends with the candidate's number.
void distance_keys(const float* const* corners, int planes, Size stride, std::int32_t* keys) {
  constexpr int kPerRow = kSpan / kWidth;
  Integers lane;
  for (int i = 0; i < kWidth; ++i) lane[i] = i;
  for (int first = 0; first < kCandidates; first += kSums * kWidth) {
    Floats sums[kSums] = {};
    for (int line = 0; line < planes * kSide; ++line) {
      const float* reference = corners[line / kSide] + line % kSide * stride;
      const float* candidates = reference + (first / kSpan - kRadius) * stride - kRadius;
#pragma GCC unroll 1
      for (int x = 0; x < kSide; ++x) {
        for (int v = 0; v < kSums; ++v) {
          const Floats difference = load(candidates + v / kPerRow * stride + v % kPerRow * kWidth + x) - reference[x];
          sums[v] += difference * difference;
        }
      }
    }
    for (int v = 0; v < kSums; ++v) {
      const int number = first + v * kWidth;
      store(keys + number, (bit_cast<Integers>(sums[v]) & (0x7FFFFFFF - (kCandidates - 1))) | (lane + number));
    }
  }
}

int count_below(const std::int32_t* keys, std::int32_t limit) {
  Integers counts = {};
  for (int i = 0; i < kCandidates; i += kWidth) counts -= load(keys + i) < limit;
  int count = 0;
  for (int i = 0; i < kWidth; ++i) count += counts[i];
  return count;
}

void match_patches(const float* const* corners, int planes, Size stride, PatchGroup& group) {
  constexpr int kSelf = kRadius * kSpan + kRadius;
  alignas(64) std::int32_t keys[kCandidates];
  distance_keys(corners, planes, stride, keys);
  keys[kSelf] = 0x7FFFFFFF;

  // The keys all differ, so some limit has exactly the wanted number below it.
  std::int32_t limit = 0;
  for (int bit = 30, count = 0; bit >= 0 && count != group.size - 1; --bit) {
    count = count_below(keys, limit | 1 << bit);
    if (count < group.size) limit |= 1 << bit;
  }
  int numbers[kMax + 1] = {kSelf};
  for (int i = 0, found = 1; i < kCandidates; ++i) {
    numbers[found] = i;
    found += keys[i] < limit;
  }
  for (int k = 0; k < group.size; ++k) {
    group.down[k] = numbers[k] / kSpan - kRadius;
    group.across[k] = numbers[k] % kSpan - kRadius;
  }
}

/// product = Aᵀ B, for packed matrices. A has `depth` x `rows` entries and B has `depth` x `cols`.
void multiply(const float* a, const float* b, int depth, int rows, int cols, float* product) {
  for (int row = 0; row < rows; row += kSums) {
    for (int col = 0; col < cols; col += kWidth) {
      Floats sums[kSums] = {};
      for (int k = 0; k < depth; ++k) {
        const Floats right = load(b + k * cols + col);
        for (int i = 0; i < kSums; ++i) sums[i] += a[k * rows + row + i] * right;
      }
      for (int i = 0; i < kSums; ++i) store(product + (row + i) * cols + col, sums[i]);
    }
  }
}

/// Gauss and Jordan's elimination in place, which a positive definite matrix allows without pivoting.
template <int size>
void invert(float* matrix) {
  constexpr int kPerRow = size / kWidth;
  for (int k = 0; k < size; ++k) {
    float* pivot_row = matrix + k * size;
    const float reciprocal = 1 / pivot_row[k];
    pivot_row[k] = 1;
    Floats pivot[kPerRow];
    Floats others[kPerRow];
    for (int v = 0; v < kPerRow; ++v) {
      pivot[v] = load(pivot_row + v * kWidth) * reciprocal;
      others[v] = splat(1.0F);
    }
    others[k / kWidth][k % kWidth] = 0;
    for (int i = 0; i < size; ++i) {
      float* row = matrix + i * size;
      const float factor = row[k];
      for (int v = 0; v < kPerRow; ++v) store(row + v * kWidth, load(row + v * kWidth) * others[v] - factor * pivot[v]);
    }
    for (int v = 0; v < kPerRow; ++v) store(pivot_row + v * kWidth, pivot[v]);
  }
}

void group_noise(const PatchGroup& group, const float* pilot, const float* noisy, const float* correlation,
                 float strength, Size stride, float* sums, float* weights) {
  // Keeps single precision positive definite where the contrast is thousands of times the noise.
  constexpr float kRidge = 2e-5F;
  const int size = group.size;
  alignas(64) float patches[kMax * kArea];
  alignas(64) float gram[kMax * kArea];
  alignas(64) float scratch[kMax * kArea];

  float mean = 0;
  for (int p = 0; p < kArea; ++p) mean += pilot[p / kSide * stride + p % kSide] / kArea;
  for (int k = 0; k < size; ++k) {
    const float* corner = pilot + group.down[k] * stride + group.across[k];
    for (int y = 0; y < kSide; ++y) {
      for (int x = 0; x < kSide; ++x) patches[(y * kSide + x) * size + k] = corner[y * stride + x] - mean;
    }
  }
  multiply(patches, patches, kArea, size, size, gram);

  const float load_of_noise = strength * kArea;
  for (int k = 0; k < size; ++k) gram[k * size + k] += kRidge * gram[k * size + k] + (correlation ? 0 : load_of_noise);
  for (int i = 0; correlation && i < size * size; ++i) gram[i] += load_of_noise * correlation[i];
  (size == kMax ? invert<kMax> : invert<PatchGroup::kMinPatches>)(gram);
  if (correlation) multiply(gram, correlation, size, size, size, scratch);
  float* filter = correlation ? scratch : gram;
  float* noise = correlation ? gram : scratch;

  // A patch counts for less the more noise its filter lets through.
  float passed[kMax] = {};
  for (int j = 0; j < size; ++j) {
    for (int k = 0; k < size; ++k) {
      filter[j * size + k] *= load_of_noise;
      passed[k] += filter[j * size + k] * filter[j * size + k];
    }
  }
  for (int k = 0; k < size; ++k) {
    const float* corner = noisy + group.down[k] * stride + group.across[k];
    for (int y = 0; y < kSide; ++y) {
      for (int x = 0; x < kSide; ++x) patches[k * kArea + y * kSide + x] = corner[y * stride + x] - mean;
    }
  }
  multiply(filter, patches, size, size, kArea, noise);
  for (int k = 0; k < size; ++k) {
    const float weight = 1 / max(passed[k] + 1 - 2 * filter[k * size + k], 1.0F / static_cast<float>(size));
    const Size corner = group.down[k] * stride + group.across[k];
    weights[corner] += weight;
    for (int y = 0; y < kSide; ++y) {
      constexpr int kBytes = kSide * sizeof(float);
      float* row = sums + corner + y * stride;
      store(row, load<float, kBytes>(row) + weight * load<float, kBytes>(noise + k * kArea + y * kSide));
    }
  }
}

}  // namespace

template <>
const DenoiseKernels& compiled<DenoiseKernels, kTarget>() {
  static constexpr DenoiseKernels kKernels{mixture_noise, match_patches, group_noise};
  return kKernels;
}

}  // namespace ondelet::kernels
