#include "api/decode/decoding.hpp"

#include <algorithm>
#include <map>
#include <mutex>

#include "api/decode/run_decoder.hpp"
#include "api/decode/shrink.hpp"
#include "api/registry.hpp"
#include "base/float_mode.hpp"
#include "base/samples.hpp"
#include "base/share_threads.hpp"

namespace ondelet::api {

using container::StreamReader;

container::Header shown_header(const container::Header& header, const DecodeOptions& options) {
  require(header.palette || !options.indices, "indices: the image has no palette");
  return header.palette && !options.indices ? container::colors_of(header) : header;
}

Decoding::Decoding(const container::File& file, const DecodeOptions& options)
    : file_(file),
      options_(options),
      shown_(shown_header(file.header(), options)),
      selection_(shown_, options),
      memory_(options.max_memory) {
  require(options.max_memory >= 0, "max_memory=", options.max_memory, ": must not be negative");
  if (const auto fault = file.length_fault()) check_bitstream(options.partial, fault->c_str());
}

Index Decoding::reserve_result() {
  const Index bytes = checked_product(Axes(shape(), std::nullopt).samples(), size_of(type()));
  memory_.reserve(bytes);
  return bytes;
}

std::vector<Index> Decoding::wanted_streams(const Destination& out) const {
  const container::Header& header = file_.header();
  std::vector<Index> numbers;
  Index first = 0;
  for (Index layer = 0; layer < header.layer_count(); ++layer) {
    std::vector<bool> wanted(header.stream_count(layer));
    for (Index image = 0; image < out.count; ++image) {
      wanted[out.source_of(image) / header.layers[layer].run_length] = true;
    }
    for (const bool is_wanted : wanted) {
      if (is_wanted) numbers.push_back(first);
      ++first;
    }
  }
  return numbers;
}

Damage Decoding::decode_stream(Index number, const Destination& out, Index shares, const TaskContext& context) const {
  const container::StreamPlace place = file_.header().place(number);
  const container::Layer& layer = file_.header().layers[place.layer];
  MemoryBudget memory = memory_.share(shares);
  memory.reserve(StreamReader::index_memory(file_.stream(number).pieces));
  // The job's list of images, and the copies of it that are handed on.
  memory.reserve(4 * place.format.images * Index{sizeof(MutableImageView)});
  const StreamReader pieces(file_, number, options_.partial);
  memory.reserve(pieces.buffer_memory(context.threads()));

  const std::optional<container::Palette>& palette = file_.header().palette;
  const StreamDecoder stream{stored_decoder(layer.method, layer.version), place.format, palette ? &*palette : nullptr,
                             palette && !options_.indices};
  const container::StreamPlace shown = shown_.place(number);
  container::DecodeJob job;
  job.format = shown.format;
  job.version = layer.version;
  job.pieces = &pieces;
  job.reduce = selection_.reduce();
  job.region = place.turned(selection_.region());
  job.images.reserve(place.format.images);

  for (Index image = 0; image < place.format.images; ++image) {
    const std::optional<MutableImageView> wanted = out.image(place.first_image + image);
    job.images.push_back(shown.view_of(wanted ? *wanted : *out.image(out.source_of(0))));
    if (!wanted) job.images.back().data = nullptr;
  }

  try {
    run_decoder(stream, job, memory, context);
  } catch (const DecodeError& error) {
    if (!options_.partial) throw;
    pieces.reject_all(text("lost (", error.what(), ")"));
    for (const MutableImageView& image : job.images) {
      if (image.data != nullptr) fill_lost(job.format, image);
    }
  }
  if (checks_everything_) pieces.check_rest(context.silent());
  return pieces.damage();
}

// Coarse levels mix the hidden colours in, which gives an icon a dark fringe. A small picture can afford all levels.
bool Decoding::shrinks_by_alpha() const {
  constexpr Index kMaxPixels = Index{1} << 20;
  constexpr Index kAmpleMemory = Index{256} << 20;
  const container::Header& header = file_.header();
  return selection_.reduce() > 0 && header.layer_count() > 1 && !header.drop_hidden && !header.part_sides &&
         header.axes().images == 1 && header.axes().pixels() <= kMaxPixels && memory_.left() >= kAmpleMemory;
}

Damage Decoding::shrink_by_alpha(const MutableImageView& out) const {
  const Axes axes = shown_.axes();
  const Rect area = footprint(selection_.region(), selection_.reduce(), axes.rows, axes.cols);
  Bytes samples(area.rows * area.cols * axes.channels * size_of(type()));
  const auto whole = MutableImageView::packed(samples.data(), type(), area.rows, area.cols, axes.channels);
  DecodeOptions options = options_;
  options.reduce = 0;
  options.region = area;
  Decoding decoding(file_, options);
  decoding.memory_.reserve(options.max_memory - memory_.left() + static_cast<Index>(samples.size()));
  const TaskContext context(options.execution);
  Damage damage = decoding.decode_into({1, [](Index) { return Index{0}; }, [&](Index) { return std::optional(whole); }},
                                       context.part(0, 0.7));
  shrink(whole.read_only(), area, selection_.reduce(), selection_.region(), {shown_.nodata, /*has_alpha=*/true}, out,
         context.part(0.7, 1));
  context.report(1);
  return damage;
}

Damage Decoding::run(const MutableArrayView& out) const {
  require(out.type == type(), "out has the wrong sample type: must have ", name_of(type()));
  require(out.shape == shape(), "out has the wrong shape: must have the one that `shape` gives");
  const MutableStack stack("out", out, shown_.channel_axis);
  const StandardFloatMode mode;
  if (stack.axes().samples() > 0 && shrinks_by_alpha()) return shrink_by_alpha(stack.image(0));
  const auto image = [&](Index source) {
    const std::optional<Index> place = selection_.place_of(source);
    return place ? std::optional(stack.image(*place)) : std::nullopt;
  };
  const Index count = stack.axes().samples() == 0 ? 0 : stack.axes().images;
  return decode_into({count, [&](Index i) { return selection_.source_of(i); }, image}, TaskContext(options_.execution));
}

Damage Decoding::decode_into(const Destination& out, const TaskContext& context) const {
  std::map<Index, Damage> found;
  if (checks_everything_ && !file_.section_tags().empty()) {
    const StreamReader sections(file_, StreamReader::kSections, options_.partial);
    memory_.share(1).reserve(sections.buffer_memory(1));
    sections.check_rest(context.serial());
    found[StreamReader::kSections] = sections.damage();
  }

  const bool has_parts = file_.header().part_sides.has_value();
  if (has_parts) found[0] = decode_parts(out, context);
  const std::vector<Index> numbers = has_parts ? std::vector<Index>() : wanted_streams(out);
  const auto count = static_cast<Index>(numbers.size());
  std::mutex mutex;
  const auto decode_all = [&](const TaskContext& outer) {
    const Index shares = std::clamp<Index>(count, 1, outer.threads());
    share_threads(count, outer, [&](Index i, const TaskContext& inner) {
      Damage damage = decode_stream(numbers[i], out, shares, inner);
      const std::scoped_lock lock(mutex);
      if (!damage.empty()) found[numbers[i]] = std::move(damage);
    });
  };
  try {
    decode_all(context);
  } catch (const LimitError&) {
    // Each thread costs memory, and whether a file decodes must not depend on the threads.
    if (context.threads() == 1) throw;
    decode_all(context.serial());
  }
  context.report(1);

  Damage damage;
  if (const auto fault = file_.length_fault()) damage.push_back(*fault);
  for (const auto& [number, lines] : found) damage.insert(damage.end(), lines.begin(), lines.end());
  return damage;
}

}  // namespace ondelet::api
