#pragma once

#include "api/encode/transfer.hpp"
#include "base/stack.hpp"
#include "container/coder.hpp"
#include "container/header.hpp"
#include "container/sections.hpp"
#include "ondelet/codec.hpp"

namespace ondelet::api {

/// A call of `encode`, its options checked and its defaults filled in.
struct Request {
  /// Throws `ArgumentError` or `LimitError`.
  Request(const ArrayView& image, const EncodeOptions& options, const TaskContext& context);

  /// Lacks what depends on the choice of coder: `lossless` and the layers.
  container::Header header;
  Stack stack;
  container::Sections sections;

  container::Target target = container::Target::lossless;
  /// The quality, the most bytes of the whole file, the least PSNR or the greatest RMSE.
  double goal = 0;
  Effort effort = Effort::normal;
  Tune tune = Tune::psnr;
  std::optional<Index> max_run;
  /// Null for the default coders.
  const container::Coder* published = nullptr;
  MethodOptions method_options;
  /// As the caller gave it.
  std::optional<double> peak;
  bool allow_drift = false;
  /// Whether the header's bit depth tells the range of the samples: it was given, or they have a colour profile.
  bool has_bit_depth = false;
  ColorSignal color_signal;
};

}  // namespace ondelet::api
