#pragma once

// Each method's row of the table of methods, and the reading of its choices from a piece. docs/format/wavelet-coders.md
// gives their streams.

#include "container/coder.hpp"
#include "ondelet/method_choices.hpp"

namespace ondelet::methods {

namespace hic {
container::Coder method(int id);
void describe(const container::StreamFormat& format, ByteView piece, MethodChoices& choices);
}  // namespace hic

namespace ezw_spiht {
container::Coder ezw(int id);
container::Coder spiht(int id);
void describe(const container::StreamFormat& format, ByteView piece, MethodChoices& choices);
}  // namespace ezw_spiht

namespace cwp {
container::Coder method(int id);
void describe(const container::StreamFormat& format, ByteView piece, MethodChoices& choices);
}  // namespace cwp

namespace packet_rd {
container::Coder method(int id);
void describe(const container::StreamFormat& format, ByteView piece, MethodChoices& choices);
}  // namespace packet_rd

namespace adl {
container::Coder method(int id);
void describe(const container::StreamFormat& format, ByteView piece, MethodChoices& choices);
}  // namespace adl

namespace directionlet {
container::Coder method(int id);
void describe(const container::StreamFormat& format, ByteView piece, MethodChoices& choices);
}  // namespace directionlet

namespace designed_lifting {
container::Coder method(int id);
void describe(const container::StreamFormat& format, ByteView piece, MethodChoices& choices);
}  // namespace designed_lifting

}  // namespace ondelet::methods
