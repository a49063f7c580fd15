#pragma once

// Each part of a stream is described once, for writing and reading alike: a writer is given each number and hands it
// back, and a reader ignores what it is given and returns what it reads.

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "ondelet/array.hpp"

namespace ondelet::methods {

/// How amplitudes are stored. With the last two, runs have Elias's gamma code and patterns two bits, as in the thesis.
enum class Code { range, huffman, fixed };

enum class Symbol : std::uint8_t {
  /// `context` plain bits.
  field,
  /// From 0 to 3.
  pattern,
  /// A length or a count, from 0 up.
  run,
  /// A signed index of a quantiser.
  amplitude,
  /// No number: the amplitudes that follow have a code table of their own.
  section
};

class Symbols {
 public:
  static constexpr int kContexts = 128;
  static constexpr std::int32_t kLargestAmplitude = 1 << 24;

  virtual ~Symbols() = default;
  /// Only the range coder uses the context. Whatever the bytes, a reader returns a number within its symbol's range.
  virtual std::int32_t code(Symbol symbol, int context, std::int32_t value) = 0;
  virtual bool reads() const { return true; }

  std::int32_t field(std::int32_t value, int bits) { return code(Symbol::field, bits, value); }
  /// A quantiser's step, rounded to 1/64 of an octave.
  double step(double wanted);
};

/// Collects numbers, so that a part can be priced before it is kept.
class SymbolList final : public Symbols {
 public:
  std::int32_t code(Symbol symbol, int context, std::int32_t value) override {
    entries_.push_back({symbol, static_cast<std::uint8_t>(context), value});
    return value;
  }

  bool reads() const override { return false; }

  void append(const SymbolList& more) { entries_.insert(entries_.end(), more.entries_.begin(), more.entries_.end()); }
  /// The first byte names the code.
  Bytes bytes(Code code) const;

 private:
  struct Entry {
    Symbol symbol;
    std::uint8_t context;
    std::int32_t value;
  };

  Bytes range_coded() const;
  Bytes plainly_coded(Code code) const;

  std::vector<Entry> entries_;
};

/// `reserve_memory` is told what each code table will take, and must outlive the reader.
std::unique_ptr<Symbols> symbol_reader(ByteView bytes, const std::function<void(Index bytes)>& reserve_memory);

/// One of 8 contexts, for a weighted sum of the magnitudes around an amplitude.
int activity_class(std::int64_t activity);

}  // namespace ondelet::methods
