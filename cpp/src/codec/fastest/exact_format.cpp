#include "codec/fastest/exact_format.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/check.hpp"
#include "base/samples.hpp"

namespace ondelet::codec::fastest {
namespace {

constexpr int kMinExponent = -1074;
constexpr int kMaxExponent = 1023;

constexpr ContextWeights kAlone = {{8, 8}, {15, 11}, {10, 5}, {6, 3}, {5, 3}, 13, {}, {}};
constexpr ContextWeights kGuided = {{8, 8}, {11, 8}, {7, 4}, {4, 2}, {4, 2}, 10, {}, {{12, 12}}};
constexpr int kMaxResidualMagnitude = 1023;

void code_float_numbering(SymbolIo io, const StreamFormat& format, Numbering& numbering) {
  if (!io.flag(numbering.kind == Numbering::multiples)) {
    numbering.kind = Numbering::ordered;
    numbering.shift = static_cast<int>(io.bits(numbering.shift, 6));
    check_bitstream(numbering.shift < 8 * numbering.bytes, "a float has too few bits");
    return;
  }
  numbering.kind = Numbering::multiples;
  if (format.max_error > 0) {
    numbering.spacing = spacing_for_bound(format.max_error);
    return;
  }
  const auto exponent = static_cast<int>(io.bits(io.encoding() ? std::ilogb(numbering.spacing) - kMinExponent : 0, 12));
  numbering.spacing = std::ldexp(1.0, std::min(kMinExponent + exponent, kMaxExponent));
}

void code_palette(SymbolIo io, Index keys, std::vector<std::uint32_t>& palette) {
  const std::uint64_t count = io.field(palette.size());
  check_bitstream(count <= static_cast<std::uint64_t>(std::min(keys, kMaxPalette)), "a palette is too long");
  palette.resize(count);
  // A gap is much like the one before, so that one's width chooses its model.
  std::array<entropy::AdaptiveInteger, 4> gaps;
  std::uint32_t next = 0;
  std::uint32_t gap = 0;
  for (std::uint32_t& key : palette) {
    gap = static_cast<std::uint32_t>(io.integer(key - next, gaps[std::min(bit_width(gap), 3)]));
    key = next + gap;
    next = key + 1;
  }
}

void code_verbatim(SymbolIo io, Index keys, ChannelHeader& header) {
  std::vector<Verbatim>& list = header.verbatim;
  const std::uint64_t count = io.field(list.size());
  check_bitstream(count <= static_cast<std::uint64_t>(max_verbatim(keys)), "too many samples are verbatim");
  list.resize(count);
  header.masked = count > 0 && io.flag(header.masked);
  entropy::AdaptiveInteger gaps;
  Index next = 0;
  for (Verbatim& entry : list) {
    const std::uint64_t gap = header.masked && next == 0 ? 0 : io.integer(entry.from - next, gaps);
    check_bitstream(gap < static_cast<std::uint64_t>(keys - next), "a verbatim sample is outside its tile");
    entry = {next + static_cast<Index>(gap), io.bits(entry.bits, 8 * header.numbering.bytes)};
    next = entry.from + 1;
  }
}

void code_predictor(SymbolIo io, int references, Predictor& predictor) {
  using kernels::fastest::kOwnTaps;
  using kernels::fastest::kReferenceTaps;
  predictor.shift = static_cast<int>(io.bits(predictor.shift, 4));
  check_bitstream(predictor.shift <= 12, "a predictor is too fine");
  // Weights lie in [-8, 8).
  const int offset = 8 << predictor.shift;
  for (int tap = 0; tap < kOwnTaps + references * kReferenceTaps; ++tap) {
    const auto biased = static_cast<int>(io.bits(predictor.weights[tap] + offset, predictor.shift + 4));
    predictor.weights[tap] = static_cast<std::int16_t>(biased - offset);
  }
}

}  // namespace

Index max_run_for(Index rows, Index cols) {
  constexpr Index kPixelsInRun = Index{1} << 18;
  return std::clamp<Index>(kPixelsInRun / std::max<Index>(rows, 1) / std::max<Index>(cols, 1), 8, kMaxRun);
}

Tiling exact_tiling(const StreamFormat& format) { return {format, format.images > 2 ? 256 : 512, 16}; }

Sheet::Sheet(const StreamFormat& piece) : images(piece.images), rows(piece.rows), cols(piece.cols) {
  constexpr Index kMaxFoldedPixels = 255;
  constexpr Index kEnoughCols = 256;
  if (images > 1 && (rows == 1 || pixels() <= kMaxFoldedPixels)) {
    cols = pixels();
    rows = images;
    images = 1;
  }
  across = ceil_div(images, ceil_div(images, ceil_div(kEnoughCols, cols)));
}

Numbering numbering_of(const StreamFormat& format) {
  Numbering numbering;
  numbering.bytes = static_cast<int>(size_of(format.type));
  if (is_float(format.type)) return numbering;
  numbering.top = entropy::low_bits(~std::uint64_t{0}, format.bit_depth);
  numbering.bias = is_signed_integer(format.type) ? numbering.top / 2 + 1 : 0;
  if (format.max_error < 1 || format.type == SampleType::boolean) return numbering;

  numbering.kind = Numbering::cells;
  kernels::fastest::Cells& grid = numbering.grid;
  grid.radius = std::min(static_cast<std::uint64_t>(std::min(format.max_error, 0x1p61)), numbering.top);
  const std::uint64_t step = 2 * grid.radius + 1;
  grid.phase = (grid.radius + step - numbering.bias % step) % step;
  const auto cell_of = [&](std::uint64_t level) { return level / step + (level % step + grid.phase >= step); };
  grid.last = cell_of(numbering.bias) + (numbering.top - numbering.bias) / step;
  grid.nodata = entropy::low_bits(format.nodata.value_or(0) + numbering.bias, 8 * numbering.bytes);
  grid.has_nodata = format.nodata && grid.nodata <= numbering.top;
  grid.nodata_key = cell_of(grid.nodata) + 1;
  return numbering;
}

double spacing_for_bound(double max_error) { return std::min(2 * max_error, std::numeric_limits<double>::max()); }

void code_channel_header(SymbolIo io, const StreamFormat& format, const Sheet& sheet, ChannelHeader& header) {
  Numbering& numbering = header.numbering;
  if (is_float(format.type)) code_float_numbering(io, format, numbering);
  const bool multiples = numbering.kind == Numbering::multiples;
  if (numbering.bytes > 2 || multiples) {
    header.key_bits = !io.flag(header.key_bits > 16) ? 16 : !io.flag(header.key_bits > 32) ? 32 : 64;
    check_bitstream(header.key_bits < 64 || numbering.bytes == 8 || multiples, "keys are wider than their samples");
    numbering.base = io.field(numbering.base);
  }
  if (header.key_bits == 16) code_palette(io, sheet.keys(), header.palette);
  if (multiples) code_verbatim(io, sheet.keys(), header);
}

void code_plane_header(SymbolIo io, const Sheet& sheet, int earlier, PlaneHeader& header) {
  code_predictor(io, earlier, header.predictors[0]);
  header.joined = sheet.images > 1 && io.flag(header.joined);
  if (header.joined) code_predictor(io, kernels::fastest::kMaxReferences, header.predictors[1]);
  header.corner = static_cast<std::uint32_t>(io.field(header.corner));
  header.magnitude_shift = static_cast<int>(io.bits(header.magnitude_shift, 5));
  header.guided = earlier > 0 && io.flag(header.guided);
}

// A context is half an octave of the residuals' size, and so eight of the plain tables.
TableMap expected_tables(const PlaneHeader& header) {
  TableMap map{};
  for (int context = 1; context < kernels::rans::kContexts; ++context) {
    const int table = std::max(8 * context - 30, 2 * context + 20) + 16 * header.magnitude_shift;
    map.of[context] =
        table < 192 ? table / 5 * 5 + 2 - 5 * (table >= 190) : std::min(193 + (table - 192) / 12 * 2, 255);
  }
  return map;
}

ValuePlane residual_plane(const Sheet& sheet, const PlaneHeader& header, const Magnitudes& magnitudes,
                          const Magnitudes& last, const std::uint8_t* absent) {
  return {static_cast<int>(sheet.all_cols()),
          sheet.pitch(),
          magnitudes.data(),
          header.magnitude_shift,
          kMaxResidualMagnitude,
          header.guided ? kGuided : kAlone,
          absent,
          {header.guided ? last.data() : nullptr},
          nullptr,
          0};
}

}  // namespace ondelet::codec::fastest
