#include "codec/fastest/mask.hpp"

#include <cstring>

#include "base/samples.hpp"

namespace ondelet::codec::fastest {
namespace {

constexpr Index kMaskRun = 8;
constexpr std::uint64_t kEveryByte = 0x0101010101010101;

/// Up to 8 bytes of a row, which has room after it.
std::uint64_t run_at(const std::uint8_t* row, Index x, Index cols) {
  return entropy::low_bits(load_sample<std::uint64_t>(row + x), 8 * static_cast<int>(std::min(cols - x, kMaskRun)));
}

Index differing_runs(const std::uint8_t* a, const std::uint8_t* b, Index cols) {
  Index count = 0;
  for (Index x = 0; x < cols; x += kMaskRun) count += run_at(a, x, cols) != run_at(b, x, cols);
  return count;
}

}  // namespace

struct Mask::Models {
  entropy::AdaptiveBit row_differs;
  std::array<entropy::AdaptiveBit, 4> run_differs;
  std::array<entropy::AdaptiveBit, 32> keys;
};

Mask::Mask(const Sheet& sheet) : sheet_(sheet), data_(scratch_.take<std::uint8_t>(memory_for(sheet))) {
  std::fill_n(data_, memory_for(sheet), 0);
  zeros_ = data_ + sheet.all_rows() * sheet.pitch();
}

void Mask::code_row(SymbolIo io, Models& models, std::uint8_t* row, const std::uint8_t* above,
                    const std::uint8_t* reference) const {
  const Index cols = sheet_.cols;
  if (!io.bit(io.encoding() && std::memcmp(row, reference, cols) != 0, models.row_differs)) {
    std::memcpy(row, reference, cols);
    return;
  }
  for (Index first = 0; first < cols; first += kMaskRun) {
    const Index end = std::min(first + kMaskRun, cols);
    const std::uint64_t expected = run_at(reference, first, cols);
    const std::uint8_t before = reference[std::max<Index>(first - 1, 0)];
    const bool has_edge = before != reference[std::min(end, cols - 1)] ||
                          expected != entropy::low_bits(before * kEveryByte, 8 * static_cast<int>(end - first));
    const bool differed = first > 0 && row[first - 1] != reference[first - 1];
    if (!io.bit(run_at(row, first, cols) != expected, models.run_differs[2 * has_edge + differed])) {
      std::copy(reference + first, reference + end, row + first);
      continue;
    }
    int left = first > 0 ? row[first - 1] : above[0];
    for (Index x = first; x < end; ++x) {
      const int corner = above[std::max<Index>(x - 1, 0)];
      const int context = 8 * corner + 4 * above[x] + 2 * above[std::min(x + 1, cols - 1)] + reference[x];
      row[x] = left = io.bit(row[x] != 0, models.keys[16 * left + context]);
    }
  }
}

void Mask::code(SymbolIo io) {
  std::array<Models, 2> models;
  entropy::AdaptiveBit is_copy;
  for (Index image = 0; image < sheet_.images; ++image) {
    const auto above = [&](Index y) { return y > 0 ? row(image, y - 1) : zeros_; };
    Index from_above = 0;
    Index from_before = 0;
    for (Index y = 0; io.encoding() && image > 0 && y < sheet_.rows; ++y) {
      from_above += differing_runs(row(image, y), above(y), sheet_.cols);
      from_before += differing_runs(row(image, y), row(image - 1, y), sheet_.cols);
    }
    if (image > 0 && io.bit(from_before == 0, is_copy)) {
      for (Index y = 0; y < sheet_.rows; ++y) std::memcpy(row(image, y), row(image - 1, y), sheet_.cols);
      continue;
    }
    const bool follows = image > 0 && io.flag(from_before < from_above);
    for (Index y = 0; y < sheet_.rows; ++y) {
      code_row(io, models[follows], row(image, y), above(y), follows ? row(image - 1, y) : above(y));
    }
  }
}

}  // namespace ondelet::codec::fastest
