#include "codec/exact/channel.hpp"

#include <algorithm>

#include "codec/exact/patterns.hpp"

namespace ondelet::codec::exact {

Channel::Channel(SymbolIo io, const container::StreamFormat& format, const std::vector<ImageView>& images, Index number,
                 PlanesFormat& planes)
    : number_(number),
      rows_(format.rows),
      cols_(format.cols),
      quantizer_(is_float(format.type) ? code_float_quantizer(io, format, images, number) : integer_quantizer(format)),
      first_plane_(planes.maxima.size()) {
  Histogram histogram(static_cast<Index>(images.size()) * rows_ * cols_);
  Row samples(cols_);
  Row keys(cols_);
  for (const ImageView& image : images) {
    for (Index y = 0; y < rows_; ++y) {
      read_row(image, y, number, samples);
      quantizer_->to_keys(samples, keys);
      if (is_float(format.type))
        keys.erase(std::remove(keys.begin(), keys.end(), SampleQuantizer::kVerbatim), keys.end());
      has_verbatim_ |= keys.size() != samples.size();
      histogram.add(keys);
      keys.resize(cols_);
    }
  }
  histogram.finish();
  has_verbatim_ = is_float(format.type) && io.flag(has_verbatim_);
  if (has_verbatim_) mask_model_ = pattern_model({rows_, cols_, format.images, {1}});

  const std::uint64_t last = packing_.emplace(io, histogram).last_symbol();
  if (last >> 32 != 0) planes.maxima.push_back(last >> 32);
  if (last != 0) planes.maxima.push_back(std::min<std::uint64_t>(last, UINT32_MAX));
  plane_count_ = planes.maxima.size() - first_plane_;
}

Verbatim Channel::split(const ImageView& image, Planes& planes, SampleCheck& check) const {
  Verbatim verbatim;
  if (has_verbatim_) verbatim.mask.emplace_back(rows_ * cols_);
  Row samples(cols_);
  Row symbols(cols_);
  std::uint64_t first_above = 0;
  for (Index y = 0; y < rows_; ++y) {
    read_row(image, y, number_, samples);
    quantizer_->to_keys(samples, symbols);
    check.add(samples);
    std::uint32_t* const mask = has_verbatim_ ? &verbatim.mask[0][y * cols_] : nullptr;
    for (Index x = 0; has_verbatim_ && x < cols_; ++x) mask[x] = symbols[x] == SampleQuantizer::kVerbatim;
    packing_->to_symbols(symbols);
    for (Index x = 0; has_verbatim_ && x < cols_; ++x) {
      if (mask[x] == 0) continue;
      verbatim.samples.push_back(samples[x]);
      // Any symbol would do here. For a model that does not skip holes, a copy of its neighbour is cheap.
      symbols[x] = x > 0 ? symbols[x - 1] : first_above;
    }
    first_above = symbols[0];
    for (std::size_t i = 0; i < plane_count_; ++i) {
      std::transform(symbols.begin(), symbols.end(), &planes[first_plane_ + i][y * cols_],
                     [shift = 32 * (plane_count_ - 1 - i)](std::uint64_t symbol) { return symbol >> shift; });
    }
  }
  return verbatim;
}

void Channel::code_mask(SymbolIo io, Verbatim& verbatim, Holes& holes, const TaskContext& context) {
  if (has_verbatim_) {
    if (!io.encoding()) verbatim.mask.emplace_back(rows_ * cols_);
    mask_model_->code(io, verbatim.mask, mask_before_, {}, context);
    mask_before_ = verbatim.mask;
  }
  holes.insert(holes.end(), plane_count_, has_verbatim_ ? verbatim.mask[0].data() : nullptr);
}

void Channel::encode_verbatim(SymbolIo io, const Planes& planes, const Verbatim& verbatim) {
  Row stand_ins(cols_);
  auto next = verbatim.samples.begin();
  for (Index y = 0; next != verbatim.samples.end(); ++y) {
    samples_of(planes, y, stand_ins);
    for (Index x = 0; x < cols_; ++x) {
      if (verbatim.mask[0][y * cols_ + x] != 0) code_verbatim(io, *next++, stand_ins[x]);
    }
  }
}

void Channel::join(SymbolIo io, const Planes& planes, const Verbatim& verbatim, Index y, Row& samples) {
  samples_of(planes, y, samples);
  for (Index x = 0; has_verbatim_ && x < cols_; ++x) {
    if (verbatim.mask[0][y * cols_ + x] != 0) samples[x] = code_verbatim(io, 0, samples[x]);
  }
}

void Channel::samples_of(const Planes& planes, Index y, Row& samples) const {
  std::fill(samples.begin(), samples.end(), 0);
  for (std::size_t i = 0; i < plane_count_; ++i) {
    std::transform(samples.begin(), samples.end(), &planes[first_plane_ + i][y * cols_], samples.begin(),
                   [](std::uint64_t high, std::uint32_t low) { return high << 32 | low; });
  }
  packing_->to_keys(samples);
  quantizer_->to_samples(samples);
}

std::uint64_t Channel::code_verbatim(SymbolIo io, std::uint64_t sample, std::uint64_t stand_in) {
  if (io.bit(sample == last_verbatim_, repeats_)) return last_verbatim_;
  const std::uint64_t difference = io.integer(zigzag(static_cast<std::int64_t>(sample - stand_in)), differences_);
  return last_verbatim_ = stand_in + static_cast<std::uint64_t>(unzigzag(difference));
}

}  // namespace ondelet::codec::exact
