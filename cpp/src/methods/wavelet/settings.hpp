#pragma once

// The options that the wavelet methods share, and the fields of their headers.

#include <string>

#include "container/bytes.hpp"
#include "container/coder.hpp"
#include "ondelet/method_choices.hpp"

namespace ondelet::methods {

constexpr int kMaxLevels = 15;

OptionInfo wavelet_option(std::string name = "cdf9/7");
OptionInfo levels_option(int levels = 0);
/// `baseline` is what the method is without its adaptation.
OptionInfo fallback_option(const std::string& baseline);
/// One that takes the place of a target if it is not 0.
OptionInfo fixed_option(std::string name, const std::string& help);
/// Its value, which must be 0 or at least `least`.
double fixed_value(const container::EncodeJob& job, const std::string& name, double least);

/// The row of a wavelet method. Its streams have version 2 if they store a wavelet's taps, and else version 1.
container::Coder wavelet_method(int id, MethodInfo info, decltype(container::Coder::encode) encode,
                                decltype(container::Coder::decode) decode);

/// The option `levels`, with 0 resolved, and no more than the image allows.
int levels_of(const container::EncodeJob& job);

struct Settings {
  Wavelet wavelet;
  int levels = 0;
  /// Two bits for the method's own use.
  int flags = 0;

  static Settings of(const container::EncodeJob& job, int flags = 0);
  static Settings read(container::ByteReader& reader);
  void write(container::ByteWriter& writer) const;
  void describe(MethodChoices& choices) const;
};

/// Side information: its length, then its bytes.
inline void write_counted(container::ByteWriter& writer, ByteView bytes) {
  writer.varint(bytes.size);
  writer.append(bytes);
}
inline ByteView read_counted(container::ByteReader& reader) { return reader.take(static_cast<Index>(reader.varint())); }

/// A positive number as a file holds it: in 16 bits, on a logarithmic scale from 2^-16 to 2^48.
class StoredStep {
 public:
  explicit StoredStep(double step);
  explicit StoredStep(container::ByteReader& reader) : code_(static_cast<int>(reader.fixed(2))) {}

  void write(container::ByteWriter& writer) const { writer.fixed(code_, 2); }
  float value() const;

 private:
  int code_;
};

}  // namespace ondelet::methods
