#pragma once

#include <array>
#include <cstdint>

#include "codec/lossy/channel.hpp"
#include "codec/lossy/wavefront.hpp"
#include "kernels/trellis.hpp"

namespace ondelet::codec::lossy {

/// The distance between the groups of a list of network inputs or outputs. The extra strip spares the cache's sets.
constexpr Index kListStride = kLargestTile + kStrip;

/// Turns the quantised values of a band into decisions and back, one diagonal after another.
class ValueCoder {
 public:
  /// Not of bytes, since a compiler must assume that writing a byte changes the range coder.
  struct Nonzero {
    std::uint16_t entry;
    std::uint16_t column;
    std::uint16_t state;
    std::uint16_t negative;
  };

  explicit ValueCoder(const kernels::Trellis& trellis);

  /// `odds` is the network's output. `values` is a list, which must come zeroed to a reader.
  void code(Writer& writer, const Diagonal& diagonal, const kernels::Group* odds, std::int32_t* values);
  void code(Reader& reader, const Diagonal& diagonal, const kernels::Group* odds, std::int32_t* values);

  /// The nonzero values of the last diagonal.
  const Nonzero* begin() const { return nonzeros_.data(); }
  const Nonzero* end() const { return nonzeros_.data() + count_; }

 private:
  template <class Channel>
  void code_diagonal(Channel& channel, const Diagonal& diagonal, const kernels::Group* odds, std::int32_t* values);

  std::uint16_t odd_input_;
  std::array<std::uint16_t, kernels::kMostStates> after_even_{};
  int count_ = 0;
  std::array<std::uint16_t, kLargestTile> states_{};
  std::array<Nonzero, kLargestTile> nonzeros_;
};

}  // namespace ondelet::codec::lossy
