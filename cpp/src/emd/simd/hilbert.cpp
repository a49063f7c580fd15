#include "emd/simd/hilbert.hpp"

#include "simd/vector.hpp"

namespace ondelet::kernels {
namespace {

using V = Vector<double>;
constexpr int kWidth = kLanes<double>;
constexpr int kParts = kSequences / kWidth;

void split(const double* samples, std::ptrdiff_t available, std::ptrdiff_t period, const ComplexLanes* matrix,
           std::ptrdiff_t count, ComplexLanes* data) {
  for (std::ptrdiff_t j = 0; j < count; ++j) {
    V re[kParts] = {};
    V im[kParts] = {};
    for (int s = 0; s < kSequences && j + s * period < available; ++s) {
      for (int part = 0; part < kParts; ++part) {
        re[part] += load(matrix[s].re + part * kWidth) * samples[j + s * period];
        im[part] += load(matrix[s].im + part * kWidth) * samples[j + s * period];
      }
    }
    for (int part = 0; part < kParts; ++part) {
      store(data[j].re + part * kWidth, re[part]);
      store(data[j].im + part * kWidth, im[part]);
    }
  }
}

void merge(const ComplexLanes* matrix, std::ptrdiff_t count, ComplexLanes* data) {
  for (std::ptrdiff_t j = 0; j < count; ++j) {
    V re[kParts] = {};
    V im[kParts] = {};
    for (int l = 0; l < kSequences; ++l) {
      for (int part = 0; part < kParts; ++part) {
        const V cosine = load(matrix[l].re + part * kWidth);
        const V sine = load(matrix[l].im + part * kWidth);
        re[part] += cosine * data[j].re[l] - sine * data[j].im[l];
        im[part] += sine * data[j].re[l] + cosine * data[j].im[l];
      }
    }
    for (int part = 0; part < kParts; ++part) {
      store(data[j].re + part * kWidth, re[part]);
      store(data[j].im + part * kWidth, im[part]);
    }
  }
}

void multiply(const ComplexLanes& common, const ComplexLanes* factors, bool conjugate, std::ptrdiff_t count,
              ComplexLanes* data) {
  const double sign = conjugate ? -1 : 1;
  for (std::ptrdiff_t j = 0; j < count; ++j) {
    for (int lane = 0; lane < kSequences; lane += kWidth) {
      const V a = load(common.re + lane);
      const V b = load(common.im + lane);
      const V cosine = a * load(factors[j].re + lane) - b * load(factors[j].im + lane);
      const V sine = sign * (b * load(factors[j].re + lane) + a * load(factors[j].im + lane));
      const V re = load(data[j].re + lane);
      const V im = load(data[j].im + lane);
      store(data[j].re + lane, re * cosine - im * sine);
      store(data[j].im + lane, re * sine + im * cosine);
    }
  }
}

// With t the smaller part over the larger, the magnitude is the larger times sqrt(1 + t^2), which cannot overflow on
// the way, and half the angle has the tangent t / (1 + sqrt(1 + t^2)). A half angle over pi/16 is measured back from
// pi/8. The tangent is then below 0.2, where 11 terms of Gregory's series are exact to rounding.
inline void polar(V re, V im, V& magnitude, V& angle) {
  constexpr double kHalfTurn = 3.141592653589793;
  constexpr double kTanEighth = 0.41421356237309503;
  const V across = max(re, -re);
  const V up = max(im, -im);
  const V larger = max(across, up);
  const V t = min(across, up) / (larger > 0 ? larger : splat(1.0));
  V root = 1 + t * t;
  for (int lane = 0; lane < kWidth; ++lane) root[lane] = __builtin_sqrt(root[lane]);
  magnitude = larger * root;
  const V offset = t > kTanEighth ? splat(kTanEighth) : V{};
  const V u = (t - offset * (1 + root)) / (1 + root + offset * t);
  const V square = u * u;
  const V fourth = square * square;
  const V even =
      1 + fourth * (1.0 / 5 + fourth * (1.0 / 9 + fourth * (1.0 / 13 + fourth * (1.0 / 17 + fourth * (1.0 / 21)))));
  const V odd = 1.0 / 3 + fourth * (1.0 / 7 + fourth * (1.0 / 11 + fourth * (1.0 / 15 + fourth * (1.0 / 19))));
  V turned = 2 * u * (even - square * odd) + (t > kTanEighth ? splat(kHalfTurn / 4) : V{});
  turned = up > across ? kHalfTurn / 2 - turned : turned;
  turned = re < 0 ? kHalfTurn - turned : turned;
  angle = im < 0 ? -turned : turned;
}

void to_polar(const double* re, const double* im, std::ptrdiff_t count, double* magnitude, double* angle) {
  V length;
  V turn;
  std::ptrdiff_t i = 0;
  for (; i + kWidth <= count; i += kWidth) {
    polar(load(re + i), load(im + i), length, turn);
    store(magnitude + i, length);
    store(angle + i, turn);
  }
  for (; i < count; ++i) {
    polar(splat(re[i]), splat(im[i]), length, turn);
    magnitude[i] = length[0];
    angle[i] = turn[0];
  }
}

}  // namespace

template <>
const HilbertKernels& compiled<HilbertKernels, kTarget>() {
  static constexpr HilbertKernels kKernels{split, merge, multiply, to_polar};
  return kKernels;
}

}  // namespace ondelet::kernels
