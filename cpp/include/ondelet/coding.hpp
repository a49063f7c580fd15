#pragma once

// The parts that coders are made of: quantisers, entropy codes, Lagrangian optimisation and bit-plane coders.
//
// Arrays may have any shape, type and layout, and are scanned with the last axis varying fastest. The codes hold no
// shape, length or checksum. A decoder given damaged bytes returns wrong values or throws `DecodeError`.

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "ondelet/array.hpp"
#include "ondelet/execution.hpp"
#include "ondelet/transforms.hpp"

namespace ondelet::coding {

/// The largest magnitude that a quantiser gives and an entropy code takes.
inline constexpr std::int32_t kMaxIndex = (1 << 30) - 1;

/// A packed array of quantisation indices or other symbols.
struct Indices {
  std::vector<Index> shape;
  std::vector<std::int32_t> values;

  operator ArrayView() const { return {values.data(), SampleType::int32, shape, {}}; }
};

/// |x| < dead_zone * step gives 0, and the other cells are one step wide.
Indices quantize(const ArrayView& x, double step, double dead_zone = 0.5);
/// Index k gives sign(k) (|k| + offset) step. `out` has the shape of `q`.
void dequantize(const ArrayView& q, const MutableArrayView& out, double step, double offset = 0);

/// Trellis-coded quantisation with 4, 8, 16 or 32 states. Index k stands for k steps or, in half of the states, for
/// half a step less in magnitude. The indices minimise squared error + lagrangian * their first-order entropy in bits.
Indices trellis_quantize(const ArrayView& x, double step, int states = 8, double lagrangian = 0,
                         const Execution& execution = {});
void trellis_dequantize(const ArrayView& q, const MutableArrayView& out, double step, int states = 8);

/// Chooses each integer's model by the magnitudes and signs already coded around it in the last two axes.
struct Neighbours {};

/// An adaptive binary arithmetic coder for arrays of integers. What its models learn carries over from one array to
/// the next. A call that refuses its arguments writes nothing.
class ArithmeticEncoder {
 public:
  ArithmeticEncoder();
  ArithmeticEncoder(ArithmeticEncoder&& other) noexcept;
  ArithmeticEncoder& operator=(ArithmeticEncoder&& other) noexcept;
  ~ArithmeticEncoder();

  /// With one model, which is that of context 0.
  void write(const ArrayView& q, const Execution& execution = {});
  /// `contexts` has the shape of `q`, and names each integer's model by a number below 2^20.
  void write(const ArrayView& q, const ArrayView& contexts, const Execution& execution = {});
  void write(const ArrayView& q, Neighbours contexts, const Execution& execution = {});
  /// Nothing can be written after it.
  Bytes finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Reads arrays in the order, and with the shapes and contexts, that they were written with.
class ArithmeticDecoder {
 public:
  /// It keeps a copy of the bytes.
  explicit ArithmeticDecoder(ByteView data);
  ArithmeticDecoder(ArithmeticDecoder&& other) noexcept;
  ArithmeticDecoder& operator=(ArithmeticDecoder&& other) noexcept;
  ~ArithmeticDecoder();

  Indices read(const std::vector<Index>& shape, const Execution& execution = {});
  Indices read(const std::vector<Index>& shape, const ArrayView& contexts, const Execution& execution = {});
  Indices read(const std::vector<Index>& shape, Neighbours contexts, const Execution& execution = {});

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// The table of the best prefix code for these integers, and then their words.
Bytes huffman_encode(const ArrayView& q);
Indices huffman_decode(ByteView data, const std::vector<Index>& shape);

/// Exactly one must be set.
struct AllocationTarget {
  std::optional<double> max_rate;
  std::optional<double> max_distortion;
  std::optional<double> lagrangian;
};

struct Allocation {
  /// Each unit's setting.
  std::vector<Index> choice;
  double rate = 0;
  double distortion = 0;
  /// The choice minimises distortion + lagrangian * rate.
  double lagrangian = 0;
};

/// Chooses a setting for each unit, where rates[i][k] and distortions[i][k] are those of unit i at its setting k. The
/// result lies on the lower convex hull of the totals, so no choice has a lower distortion at the same rate or less.
Allocation allocate(const std::vector<std::vector<double>>& rates, const std::vector<std::vector<double>>& distortions,
                    const AllocationTarget& target);

struct PrunedTree {
  /// For each node, whether it is in the subtree and keeps its children.
  std::vector<bool> split;
  /// The nodes at which the subtree stops, in rising order.
  std::vector<Index> leaves;
  double cost = 0;
};

/// The subtree of least cost. Each node names a parent that comes before it, or -1 for a root. Stopping at a node
/// costs its `leaf_costs`, and going on its `split_costs` (zero if empty) plus its children's. A tie stops.
PrunedTree prune(const std::vector<Index>& parents, const std::vector<double>& leaf_costs,
                 const std::vector<double>& split_costs = {});

struct SearchOptions {
  /// Exactly one of these two must be set.
  std::optional<double> max_rate;
  std::optional<double> psnr;
  /// The parameter's range, and its first value: by default their geometric mean.
  double low = 1e-6;
  double high = 1e6;
  std::optional<double> guess;
  /// A trial that meets the target within this much ends the search. By default 0.1% of the rate, or 0.01 dB.
  std::optional<double> tolerance;
  /// More are made only while none has met the target.
  int trials = 20;
};

struct SearchResult {
  double parameter = 0;
  /// What `measure` gave for it.
  double value = 0;
};

/// Finds the parameter, such as a step or a Lagrange multiplier, at which a rate or a PSNR just meets its target.
/// `measure` falls as the parameter grows. The result always meets the target: if no value does, this throws.
SearchResult search(const std::function<double(double parameter)>& measure, const SearchOptions& options);

/// Coding stops at the first limit that is reached. With neither, floats are coded to single precision, and integers
/// of up to 22 bits exactly.
struct BitPlaneOptions {
  std::optional<Index> max_bytes;
  /// Of the last bit plane, rounded down to a power of two. It applies to |value| * the band's norm.
  std::optional<double> threshold;
  /// If not, each decision is one plain bit.
  bool arithmetic = true;
};

/// Embedded codes of any transform's coefficients: every prefix decodes. The decoders overwrite `coefficients`, which
/// must come from the same transform of an array of the same shape.
Bytes spiht_encode(const Coefficients& coefficients, const BitPlaneOptions& options = {},
                   const Execution& execution = {});
void spiht_decode(ByteView data, Coefficients& coefficients, const Execution& execution = {});
Bytes ezw_encode(const Coefficients& coefficients, const BitPlaneOptions& options = {},
                 const Execution& execution = {});
void ezw_decode(ByteView data, Coefficients& coefficients, const Execution& execution = {});

}  // namespace ondelet::coding
