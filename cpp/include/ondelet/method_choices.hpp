#pragma once

// What a published coder chose, read from its file; and wavelets of one's own as its option.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "ondelet/codec.hpp"
#include "ondelet/transforms.hpp"

namespace ondelet {

/// The value of a method's option `wavelet` that stands for this wavelet: its name, or else its taps.
std::string wavelet_text(const Wavelet& wavelet);

/// One level of a band's hierarchy of index classes (Tamer 2009, section 3.1): channel by channel, and row by row.
struct IndexClasses {
  Index rows = 0;
  Index cols = 0;
  std::vector<std::int32_t> values;
};

/// A leaf of the basis.
struct CodedBand {
  /// Its splits, as `packets` names them: "LL/HL".
  std::string name;
  /// Where it lies if the bands are packed into the image's shape.
  Rect area;
  /// For each channel, if the method quantises in steps.
  std::vector<double> steps;
  /// Of `hic`: from the magnitudes of the indices up to the root. A pruned subtree is zero.
  std::vector<IndexClasses> classes;
};

struct CodedSegment {
  Segment segment;
  /// S-AWT(2, 1) if so, and else the isotropic S-WT.
  bool anisotropic = false;
};

/// A method fills what applies to it. Steps and thresholds of lossy methods are for samples that span 256.
struct MethodChoices {
  std::string method;
  Index rows = 0;
  Index cols = 0;
  std::optional<Wavelet> wavelet;
  int levels = 0;
  /// The method's other stored settings, by name.
  MethodOptions parameters;
  /// From low frequencies to high. Empty ones are left out.
  std::vector<CodedBand> bands;
  /// Of `directionlet`.
  std::vector<CodedSegment> segments;
  /// Of `adl`, the finest level first.
  std::vector<LevelSlopes> slopes;
  /// Of the coders on empirical modes: each component's settings by name.
  std::vector<MethodOptions> components;
};

/// For one image of a stack, counted with the last axis varying fastest. Refuses a file of the default coders.
/// `max_memory` is as in `DecodeOptions`.
MethodChoices method_choices(ByteView file, Index image = 0, Index max_memory = DecodeOptions().max_memory);

}  // namespace ondelet
