#pragma once

// A component is a mode, a residue or a whole image. Linderhed's methods differ in the coder that each one gets.

#include <memory>
#include <utility>

#include "base/task_context.hpp"
#include "methods/emd/symbols.hpp"
#include "ondelet/emd.hpp"
#include "ondelet/methods.hpp"

namespace ondelet::methods {

enum class Scan { threshold, zigzag };
/// The smooth splines are the thin-plate and the natural cubic; the local ones are by triangles and Hermite's.
enum class SplineChoice { chosen, smooth, local };

/// The options of all nine methods, for one component; `coders.cpp` explains them. Zero leaves a number to the encoder.
struct EmdSettings {
  Code code = Code::range;
  Envelope envelope = Envelope::thin_plate;
  int imfs = 0;
  bool feedback = true;
  bool lagrangian = true;
  int levels = 0;
  double zero_zone = 0;
  double threshold = 0;
  int block = 0;
  bool dc = true;
  Scan scan = Scan::threshold;
  SplineChoice spline = SplineChoice::chosen;
  int passes = 0;

  /// Whether the component can be coded with no target.
  bool fixes_quality() const { return levels > 0 || block > 0 || threshold > 0; }
};

/// How a component is coded in one trial.
struct CodingParams {
  PlaneView<const float> target;
  /// The step that the search for a rate asks for.
  double step = 1;
  int variant = 0;

  /// The squared error that a bit is worth: the slope of a uniform quantiser's distortion, a little raised.
  double lambda() const { return 0.13 * step * step; }
};

/// The ways to code a component, such as block sizes, with similar ones next to each other.
struct Variants {
  int first = 0;
  int last = 0;
  int usual = 0;
};

class ComponentEncoder {
 public:
  virtual ~ComponentEncoder() = default;
  virtual Variants variants() const { return {}; }
  /// Also writes what the decoder will get to `rebuilt`.
  virtual void encode(const CodingParams& params, SymbolList& symbols, Plane<float>& rebuilt,
                      const TaskContext& context) = 0;
};

struct ComponentCoder {
  /// `mode` is the one whose extrema steer the coder, and `finest` says that no component follows.
  std::unique_ptr<ComponentEncoder> (*encoder)(const EmdSettings& settings, PlaneView<const double> mode, bool finest,
                                               const TaskContext& context);
  /// Returns the settings that the stream holds, by name.
  MethodOptions (*decode)(Symbols& symbols, Plane<float>& rebuilt, const TaskContext& context);
  /// The most memory that `decode` can need for each pixel.
  Index working_bytes;
};

/// Every pixel, quantised (section 6.1).
ComponentCoder pixel_coder();
/// Extrema, joined by a spline (section 6.2).
ComponentCoder extrema_coder();
/// The largest DCT coefficient of each block (section 6.3).
ComponentCoder block_dct_coder();
/// The large coefficients of the DCT of the whole component (section 6.4).
ComponentCoder whole_dct_coder();
/// Variable samples, quantised (chapter 8).
ComponentCoder sample_coder();
/// Variable samples, by the DCT of each block's (section 9.1).
ComponentCoder sample_dct_coder();

/// The step for `values`: their range over the levels if those are set, and else that of `params`.
double wanted_step(const EmdSettings& settings, const CodingParams& params, PlaneView<const float> values);

}  // namespace ondelet::methods
