#pragma once

// What all nine methods share. Each plane is a sum of components, stored from the coarsest to the finest.

#include "container/coder.hpp"
#include "methods/emd/component.hpp"

namespace ondelet::methods {

enum class Split {
  /// The residue and every mode.
  all_modes,
  /// The first residue and the first mode.
  first_mode,
  /// The image itself, steered by its first mode.
  none
};

struct Composition {
  Split split;
  ComponentCoder finest;
  ComponentCoder others;
};

/// The format's limit on the components of a plane.
constexpr int kMaxComponents = 31;

/// `settings` has an entry for each mode, finest first. The last serves any further modes, and the residue.
container::EncodedStream encode_components(const Composition& method, const std::vector<EmdSettings>& settings,
                                           const container::EncodeJob& job, const TaskContext& context);
void decode_components(const Composition& method, const container::DecodeJob& job, const TaskContext& context);
/// The settings that a piece holds for each component, plane by plane and finest first.
std::vector<MethodOptions> describe_components(const Composition& method, const container::DecodeJob& job,
                                               ByteView piece, const TaskContext& context);

}  // namespace ondelet::methods
