#pragma once

#include <optional>

#include "container/coder.hpp"
#include "ondelet/codec.hpp"

namespace ondelet::api {

struct ColorSignal {
  container::Transfer transfer = container::Transfer::unknown;
  bool is_bt2020 = false;
};

/// What the metadata says of RGB samples, in PNG's order of precedence: cICP, an ICC profile, sRGB, gAMA. Nothing if it
/// is silent.
std::optional<ColorSignal> color_signal_of(const Metadata& metadata);

}  // namespace ondelet::api
