#include "methods/emd/symbols.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "base/portable_math.hpp"
#include "container/bytes.hpp"
#include "entropy/adaptive.hpp"
#include "entropy/elias.hpp"
#include "entropy/huffman.hpp"

namespace ondelet::methods {
namespace {

constexpr int kStepBits = 11;
constexpr int kStepsPerOctave = 64;
constexpr int kFinestOctave = -14;
constexpr int kWidthBits = 5;

std::int32_t sound_amplitude(std::int64_t value) {
  check_bitstream(value >= -Symbols::kLargestAmplitude && value <= Symbols::kLargestAmplitude,
                  "an amplitude is too large");
  return static_cast<std::int32_t>(value);
}

std::int32_t sound_run(std::uint64_t value) {
  check_bitstream(value <= std::numeric_limits<std::int32_t>::max(), "a run is too long");
  return static_cast<std::int32_t>(value);
}

/// A model for each symbol and context, made when it is first used.
class Models {
 public:
  entropy::AdaptiveInteger& of(Symbol symbol, int context) {
    auto& model = models_[static_cast<int>(symbol) - 1][context];
    if (!model) model = std::make_unique<entropy::AdaptiveInteger>();
    return *model;
  }

 private:
  std::unique_ptr<entropy::AdaptiveInteger> models_[3][Symbols::kContexts];
};

class RangeReader final : public Symbols {
 public:
  explicit RangeReader(ByteView bytes) : coder_(bytes) {}

  std::int32_t code(Symbol symbol, int context, std::int32_t /*value*/) override {
    if (symbol == Symbol::section) return 0;
    if (symbol == Symbol::field) return static_cast<std::int32_t>(coder_.decode_bits(context));
    entropy::AdaptiveInteger& model = models_.of(symbol, context);
    if (symbol == Symbol::amplitude) return sound_amplitude(model.decode_signed(coder_));
    const std::int32_t value = sound_run(model.decode(coder_));
    check_bitstream(symbol == Symbol::run || value < 4, "a block has an unknown pattern");
    return value;
  }

 private:
  entropy::RangeDecoder coder_;
  Models models_;
};

/// Huffman's code, or a fixed number of bits above the least value.
class AmplitudeTable {
 public:
  AmplitudeTable(Code code, const std::vector<std::int32_t>& values, entropy::BitWriter& writer) {
    if (code == Code::huffman) {
      huffman_ = entropy::HuffmanCode::fitted_to(values);
      huffman_->write_table(writer);
      return;
    }
    const auto [low, high] = std::minmax_element(values.begin(), values.end());
    least_ = *low;
    width_ = bit_width(*high - *low);
    entropy::write_gamma(writer, zigzag(least_) + 1);
    writer.bits(width_, kWidthBits);
  }

  AmplitudeTable(Code code, entropy::BitReader& reader, const std::function<void(Index)>& reserve_memory) {
    if (code == Code::huffman) {
      huffman_ = entropy::HuffmanCode::read_table(reader, reserve_memory);
      return;
    }
    least_ = sound_amplitude(unzigzag(entropy::read_gamma(reader) - 1));
    width_ = static_cast<int>(reader.bits(kWidthBits));
  }

  void write(entropy::BitWriter& writer, std::int32_t value) const {
    huffman_ ? huffman_->write(writer, value) : writer.bits(value - least_, width_);
  }

  std::int32_t read(entropy::BitReader& reader) const {
    return sound_amplitude(huffman_ ? huffman_->read(reader) : least_ + static_cast<std::int64_t>(reader.bits(width_)));
  }

 private:
  std::optional<entropy::HuffmanCode> huffman_;
  std::int32_t least_ = 0;
  int width_ = 0;
};

class PlainReader final : public Symbols {
 public:
  PlainReader(Code code, ByteView bytes, const std::function<void(Index)>& reserve_memory)
      : code_(code), reader_(bytes), reserve_memory_(reserve_memory) {}

  std::int32_t code(Symbol symbol, int context, std::int32_t /*value*/) override {
    switch (symbol) {
      case Symbol::field:
        return static_cast<std::int32_t>(reader_.bits(context));
      case Symbol::pattern:
        return static_cast<std::int32_t>(reader_.bits(2));
      case Symbol::run:
        return sound_run(entropy::read_gamma(reader_) - 1);
      case Symbol::amplitude:
        if (!table_) table_.emplace(code_, reader_, reserve_memory_);
        return table_->read(reader_);
      default:
        table_.reset();
        return 0;
    }
  }

 private:
  Code code_;
  entropy::BitReader reader_;
  const std::function<void(Index)>& reserve_memory_;
  std::optional<AmplitudeTable> table_;
};

}  // namespace

double Symbols::step(double wanted) {
  const double octaves = portable_log2(std::clamp(wanted, 1e-9, 1e9)) - kFinestOctave;
  const auto index = std::clamp<std::int64_t>(std::lround(octaves * kStepsPerOctave), 0, (1 << kStepBits) - 1);
  return portable_exp2(static_cast<double>(field(static_cast<std::int32_t>(index), kStepBits)) / kStepsPerOctave +
                       kFinestOctave);
}

Bytes SymbolList::range_coded() const {
  entropy::RangeEncoder coder;
  Models models;
  for (const auto& [symbol, context, value] : entries_) {
    if (symbol == Symbol::amplitude) {
      models.of(symbol, context).encode_signed(coder, value);
    } else if (symbol == Symbol::field) {
      coder.encode_bits(value, context);
    } else if (symbol != Symbol::section) {
      models.of(symbol, context).encode(coder, value);
    }
  }
  return coder.finish();
}

// A section's table stands just before its first amplitude.
Bytes SymbolList::plainly_coded(Code code) const {
  entropy::BitWriter writer;
  std::optional<AmplitudeTable> table;
  for (auto entry = entries_.begin(); entry != entries_.end(); ++entry) {
    if (entry->symbol == Symbol::section) table.reset();
    if (entry->symbol == Symbol::field) writer.bits(entry->value, entry->context);
    if (entry->symbol == Symbol::pattern) writer.bits(entry->value, 2);
    if (entry->symbol == Symbol::run) entropy::write_gamma(writer, static_cast<std::uint64_t>(entry->value) + 1);
    if (entry->symbol != Symbol::amplitude) continue;
    if (!table) {
      std::vector<std::int32_t> values;
      for (auto later = entry; later != entries_.end() && later->symbol != Symbol::section; ++later) {
        if (later->symbol == Symbol::amplitude) values.push_back(later->value);
      }
      table.emplace(code, values, writer);
    }
    table->write(writer, entry->value);
  }
  return writer.finish();
}

Bytes SymbolList::bytes(Code code) const {
  Bytes bytes = code == Code::range ? range_coded() : plainly_coded(code);
  bytes.insert(bytes.begin(), static_cast<std::uint8_t>(code));
  return bytes;
}

std::unique_ptr<Symbols> symbol_reader(ByteView bytes, const std::function<void(Index)>& reserve_memory) {
  container::ByteReader reader(bytes);
  const auto code = static_cast<Code>(reader.bounded(0, static_cast<Index>(Code::fixed), "the code is unknown"));
  if (code == Code::range) return std::make_unique<RangeReader>(reader.rest());
  return std::make_unique<PlainReader>(code, reader.rest(), reserve_memory);
}

int activity_class(std::int64_t activity) {
  return activity < 3 ? static_cast<int>(activity) : std::min(bit_width(activity + activity / 2), 7);
}

}  // namespace ondelet::methods
