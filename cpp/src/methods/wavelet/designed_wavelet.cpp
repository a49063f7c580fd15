#include "methods/wavelet/designed_wavelet.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <locale>
#include <sstream>
#include <utility>

#include "lifting/lifting.hpp"
#include "lifting/steps.hpp"
#include "ondelet/method_choices.hpp"

namespace ondelet {
namespace methods {
namespace {

using Taps = std::vector<double>;

/// These bound a decoder's time and memory, and keep an integer transform within its types.
constexpr Index kMaxStoredTaps = 64;
constexpr Index kMaxStoredSteps = 32;
constexpr Index kMaxStoredReach = 29;
constexpr double kMaxStoredTap = 64;

constexpr std::array<std::pair<const char*, Taps FilterBank::*>, 4> kFilters = {{{"dec_lo", &FilterBank::dec_lo},
                                                                                 {"dec_hi", &FilterBank::dec_hi},
                                                                                 {"rec_lo", &FilterBank::rec_lo},
                                                                                 {"rec_hi", &FilterBank::rec_hi}}};

/// A tap is a varint: twice the place of its magnitude among those so far, plus 1 if it is negative. Zero is always the
/// first, and a new magnitude follows as a float. Symmetry and derived filters then cost a byte a tap.
class TapTable {
 public:
  void write(container::ByteWriter& writer, double tap) {
    const auto magnitude = static_cast<float>(std::abs(tap));
    const std::size_t place = std::find(magnitudes_.begin(), magnitudes_.end(), magnitude) - magnitudes_.begin();
    writer.varint(2 * place + static_cast<std::size_t>(tap < 0));
    if (place < magnitudes_.size()) return;
    std::uint32_t bits = 0;
    std::memcpy(&bits, &magnitudes_.emplace_back(magnitude), sizeof bits);
    writer.fixed(bits, sizeof bits);
  }

  double read(container::ByteReader& reader) {
    const auto known = static_cast<Index>(magnitudes_.size());
    const Index code = reader.bounded(0, 2 * known + 1, "a tap is unknown");
    if (code / 2 == known) {
      const auto bits = static_cast<std::uint32_t>(reader.fixed(sizeof(float)));
      std::memcpy(&magnitudes_.emplace_back(), &bits, sizeof bits);
      check_bitstream(std::abs(magnitudes_.back()) <= kMaxStoredTap, "a tap is above 64");
    }
    return code % 2 == 0 ? magnitudes_[code / 2] : -magnitudes_[code / 2];
  }

  Taps read(container::ByteReader& reader, Index count) {
    Taps taps(count);
    for (double& tap : taps) tap = read(reader);
    return taps;
  }

 private:
  std::vector<float> magnitudes_{0};
};

Wavelet read_filters(container::ByteReader& reader) {
  TapTable table;
  const Index length = reader.bounded(2, kMaxStoredTaps, "the filters have more than 64 taps");
  FilterBank bank;
  for (const auto& [name, filter] : kFilters) bank.*filter = table.read(reader, length);
  return Wavelet::from_filters(std::move(bank));
}

Wavelet read_lifting(container::ByteReader& reader, Index steps) {
  TapTable table;
  Lifting lifting;
  lifting.steps.resize(steps);
  for (LiftingStep& step : lifting.steps) {
    const auto byte = static_cast<int>(reader.fixed(1));
    step.kind = static_cast<LiftingStep::Kind>(byte & 1);
    step.offset = static_cast<int>(reader.fixed(1)) - 128;
    step.taps = table.read(reader, (byte >> 1) + 1);
  }
  lifting.low_gain = table.read(reader);
  lifting.high_gain = table.read(reader);
  check_bitstream(transform::lifting_reach(lifting) <= kMaxStoredReach, "the steps reach further than 29 samples");
  return Wavelet::from_lifting(std::move(lifting));
}

std::string clause(const char* word, const Taps& numbers) {
  std::ostringstream stream;
  stream.imbue(std::locale::classic());
  stream.precision(17);
  stream << word;
  for (const double number : numbers) stream << ' ' << number;
  return stream.str();
}

}  // namespace

Wavelet parse_wavelet(const std::string& text) {
  if (!is_designed(text)) return Wavelet(text);
  Lifting lifting{{}, transform::kSqrt2, -1 / transform::kSqrt2};
  FilterBank bank;
  std::istringstream clauses(text);
  for (std::string each; std::getline(clauses, each, ';');) {
    std::istringstream words(each);
    words.imbue(std::locale::classic());
    std::string word;
    Taps numbers;
    words >> word;
    bool parsed = true;
    while (parsed && !words.eof() && !(words >> std::ws).eof())
      parsed = static_cast<bool>(words >> numbers.emplace_back());
    const auto* filter =
        std::find_if(kFilters.begin(), kFilters.end(), [&](auto known) { return word == known.first; });
    const bool is_step = (word == "predict" || word == "update") && numbers.size() >= 2 &&
                         std::abs(numbers[0]) < 1000 && numbers[0] == std::floor(numbers[0]);
    const bool is_varying = word == "varying" && numbers.size() == 3 && each == text;
    require(
        parsed && (is_step || is_varying || filter != kFilters.end() || (word == "gains" && numbers.size() == 2)),
        "wavelet has '", each,
        "': must be a name, or clauses such as 'predict 0 -0.5 -0.5; update -1 0.25 0.25' or 'dec_lo 0.7071 0.7071'");
    if (is_varying) return Wavelet::space_varying({numbers[0], numbers[1], numbers[2]});
    if (is_step) {
      const auto kind = word == "predict" ? LiftingStep::Kind::predict : LiftingStep::Kind::update;
      lifting.steps.push_back({kind, static_cast<int>(numbers[0]), {numbers.begin() + 1, numbers.end()}});
    } else if (word == "gains") {
      lifting.low_gain = numbers[0];
      lifting.high_gain = numbers[1];
    } else {
      bank.*filter->second = numbers;
    }
  }
  const bool has_high_pass = !bank.dec_hi.empty() || !bank.rec_hi.empty();
  if (bank.dec_lo.empty() && bank.rec_lo.empty() && !has_high_pass) return Wavelet::from_lifting(lifting);
  require(lifting.steps.empty(), "wavelet has both lifting steps and filters: must have one or the other");
  if (has_high_pass) return Wavelet::from_filters(bank);
  return Wavelet::from_low_pass(bank.dec_lo,
                                bank.rec_lo.empty() ? Taps(bank.dec_lo.rbegin(), bank.dec_lo.rend()) : bank.rec_lo);
}

Wavelet as_stored(const Wavelet& wavelet) {
  require(!wavelet.varying_update(), "wavelet: a space-varying update is only for the method 'lifting'");
  container::ByteWriter writer;
  write_taps(writer, wavelet);
  const Bytes bytes = writer.finish();
  container::ByteReader reader(bytes);
  try {
    return read_taps(reader);
  } catch (const DecodeError& error) {
    const std::string message = error.what();
    throw ArgumentError("wavelet cannot be stored" + message.substr(message.find(':')));
  }
}

void write_taps(container::ByteWriter& writer, const Wavelet& wavelet) {
  TapTable table;
  const std::optional<Lifting>& lifting = wavelet.lifting();
  writer.varint(lifting ? lifting->steps.size() + 1 : 0);
  if (!lifting) {
    writer.varint(wavelet.filters().dec_lo.size());
    for (const auto& [name, filter] : kFilters) {
      for (const double tap : wavelet.filters().*filter) table.write(writer, tap);
    }
    return;
  }
  for (const LiftingStep& step : lifting->steps) {
    writer.fixed((step.taps.size() - 1) << 1 | static_cast<std::size_t>(step.kind), 1);
    writer.fixed(step.offset + 128, 1);
    for (const double tap : step.taps) table.write(writer, tap);
  }
  table.write(writer, lifting->low_gain);
  table.write(writer, lifting->high_gain);
}

Wavelet read_taps(container::ByteReader& reader) {
  const Index steps = reader.bounded(0, kMaxStoredSteps + 1, "the wavelet has too many steps") - 1;
  try {
    return steps < 0 ? read_filters(reader) : read_lifting(reader, steps);
  } catch (const ArgumentError& error) {
    throw DecodeError(text("damaged file: ", error.what()));
  }
}

}  // namespace methods

std::string wavelet_text(const Wavelet& wavelet) {
  using methods::clause;
  if (!wavelet.name().empty()) return wavelet.name();
  if (const auto& update = wavelet.varying_update()) {
    return clause("varying", {update->threshold, update->background, update->foreground});
  }
  std::string clauses;
  if (const auto& lifting = wavelet.lifting()) {
    for (const LiftingStep& step : lifting->steps) {
      std::vector<double> numbers{static_cast<double>(step.offset)};
      for (const double tap : step.taps) numbers.push_back(tap);
      clauses += clause(step.kind == LiftingStep::Kind::predict ? "predict" : "update", numbers) + "; ";
    }
    return clauses + clause("gains", {lifting->low_gain, lifting->high_gain});
  }
  for (const auto& [name, filter] : methods::kFilters) {
    clauses += (clauses.empty() ? "" : "; ") + clause(name, wavelet.filters().*filter);
  }
  return clauses;
}

}  // namespace ondelet
