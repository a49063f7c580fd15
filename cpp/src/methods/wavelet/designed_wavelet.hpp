#pragma once

// Wavelets that are not in the catalogue: as the text of an option, and as taps in a stream.
// docs/format/wavelet-coders.md gives both.

#include <string>

#include "container/bytes.hpp"
#include "ondelet/wavelet.hpp"

namespace ondelet::methods {

/// Whether the text gives taps rather than a name.
inline bool is_designed(const std::string& text) { return text.find(' ') != std::string::npos; }
/// Undoes `wavelet_text`.
Wavelet parse_wavelet(const std::string& text);

/// With its taps in single precision, as a decoder will have it. Refuses a wavelet that no stream can hold.
Wavelet as_stored(const Wavelet& wavelet);
/// For a wavelet from `as_stored`.
void write_taps(container::ByteWriter& writer, const Wavelet& wavelet);
Wavelet read_taps(container::ByteReader& reader);

}  // namespace ondelet::methods
