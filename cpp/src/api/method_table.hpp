#pragma once

#include <string>

#include "container/coder.hpp"

namespace ondelet::api {

constexpr int kExactMethod = 0;
constexpr int kLossyMethod = 1;
constexpr int kFoldedMethod = 2;

constexpr bool is_exact(int method) { return method == kExactMethod || method == kFoldedMethod; }

/// Throws `DecodeError` if this release has none.
const container::Coder& coder_with_id(int id);
/// The same, for the version that a file names.
const container::Coder& stored_coder(int id, int version);
inline const container::Coder& exact_coder() { return coder_with_id(kExactMethod); }
inline const container::Coder& lossy_coder() { return coder_with_id(kLossyMethod); }
/// Throws `ArgumentError` if there is none of this name.
const container::Coder& published_coder(const std::string& name);

/// Every option that the method declares: those given, checked, and the defaults of the others.
MethodOptions completed_options(const MethodInfo& method, const MethodOptions& given);

/// Only the exact coder takes other types.
constexpr bool is_8_or_16_bit_integer(SampleType type) {
  return type >= SampleType::uint8 && type <= SampleType::int16;
}

}  // namespace ondelet::api
