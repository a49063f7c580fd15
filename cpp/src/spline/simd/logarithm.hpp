#pragma once

#include "simd/vector.hpp"

namespace ondelet::kernels {

/// q = 2^power (1 + t), with 1 + t between sqrt(1/2) and sqrt(2). Both are finite at zero.
template <class Floats>
static inline void split_power_of_two(Floats q, Floats& power, Floats& t) {
  using Bits = Vector<std::int32_t, sizeof(Floats)>;
  const Bits exponent = (bit_cast<Bits>(q) - 0x3F3504F3) >> 23;
  t = bit_cast<Floats>(bit_cast<Bits>(q) - (exponent << 23)) - 1;
  power = __builtin_convertvector(exponent, Floats);
}

/// q ln q - q, with a least-squares polynomial for the logarithm that is good to 2e-6.
template <class Floats>
static inline Floats rough_kernel(Floats q) {
  Floats power;
  Floats t;
  split_power_of_two(q, power, t);
  const Floats tail = -0.254876077F + t * (0.223277758F - t * 0.1423203F);
  const Floats rest = t * (1.00001441F + t * (-0.499843817F + t * (0.332240045F + t * tail)));
  return q * (power * 0.69314718F - 1 + rest);
}

/// ln q, to single precision: ln(1 + t) is 2 atanh(z), with z = t / (2 + t).
template <class Floats>
static inline Floats single_logarithm(Floats q) {
  Floats power;
  Floats t;
  split_power_of_two(q, power, t);
  const Floats z = t / (2 + t);
  const Floats s = z * z;
  return power * 0.69314718F + z * (2 + s * (2.0F / 3 + s * (2.0F / 5 + s * (2.0F / 7))));
}

}  // namespace ondelet::kernels
