#include "api/decoding.hpp"

#include <algorithm>
#include <limits>
#include <map>
#include <mutex>

#include "api/method_table.hpp"
#include "api/shrink.hpp"
#include "api/streams.hpp"
#include "base/float_mode.hpp"
#include "base/samples.hpp"
#include "codec/exact/samples.hpp"

namespace ondelet::api {
namespace {

using container::StreamReader;

// Has the coder decode what it can, then shrinks and crops that to what `job` asks for.
void decode_and_shrink(const container::Coder& coder, const container::DecodeJob& job, const Context& context) {
  const container::StreamFormat& format = job.format;
  container::DecodeJob simpler = job;
  simpler.reduce = coder.decodes_reduced ? job.reduce : 0;
  const int rest = job.reduce - simpler.reduce;
  const Rect whole{0, 0, halved(format.rows, simpler.reduce), halved(format.cols, simpler.reduce)};
  simpler.region = coder.decodes_regions ? footprint(job.region, rest, whole.rows, whole.cols) : whole;
  const Rect& area = simpler.region;
  if (rest == 0 && area.rows == job.region.rows && area.cols == job.region.cols) {
    coder.decode(job, context);
    return;
  }

  const Index bytes = area.rows * area.cols * format.channels * size_of(format.type);
  const auto wanted = std::count_if(job.images.begin(), job.images.end(), [](const auto& image) { return image.data; });
  job.reserve_memory(wanted * bytes);
  // A plane, unlike a vector, touches no memory before the coder has looked at the file.
  Plane<std::uint8_t> buffers(1, wanted * bytes);
  Index used = 0;
  for (MutableImageView& image : simpler.images) {
    std::uint8_t* data = image.data == nullptr ? nullptr : buffers.row(0) + bytes * used++;
    image = MutableImageView::packed(data, format.type, area.rows, area.cols, format.channels);
  }
  coder.decode(simpler, context.part(0, 0.9));
  for (std::size_t i = 0; i < job.images.size(); ++i) {
    if (job.images[i].data == nullptr) continue;
    shrink(simpler.images[i].read_only(), area, rest, job.region, format.nodata, job.images[i], context.silent());
  }
}

}  // namespace

void MemoryBudget::reserve(Index bytes) {
  Index used = used_;
  do {
    if (bytes < 0 || bytes > max_memory_ - used) {
      const Index most = std::numeric_limits<Index>::max();
      throw LimitError(text("decoding needs at least ", bytes < 0 || bytes > most - used ? most : used + bytes,
                            " bytes, and max_memory is ", max_memory_,
                            ": raise max_memory if you trust the file, or decode a region"));
    }
  } while (!used_.compare_exchange_weak(used, used + bytes));
}

Decoding::Decoding(const container::File& file, const DecodeOptions& options)
    : file_(file), options_(options), selection_(file.header(), options), memory_(options.max_memory, 0) {
  require(options.max_memory >= 0, "max_memory=", options.max_memory, ": must not be negative");
  if (const auto fault = file.length_fault()) require_sound(options.partial, fault->c_str());
}

Index Decoding::reserve_result() {
  const Index bytes = Axes(shape(), std::nullopt).samples() * size_of(file_.header().type);
  memory_.reserve(bytes);
  return bytes;
}

std::vector<Index> Decoding::wanted_streams(Index images) const {
  const container::Header& header = file_.header();
  std::vector<Index> numbers;
  Index first = 0;
  for (Index layer = 0; layer < header.layer_count(); ++layer) {
    std::vector<bool> wanted(header.stream_count(layer));
    for (Index image = 0; image < images; ++image) {
      wanted[selection_.source_of(image) / header.layers[layer].run_length] = true;
    }
    for (const bool is_wanted : wanted) {
      if (is_wanted) numbers.push_back(first);
      ++first;
    }
  }
  return numbers;
}

Damage Decoding::decode_stream(Index number, const MutableStack& out, Index share, const Context& context) const {
  const container::StreamPlace place = file_.header().place(number);
  const container::Layer& layer = file_.header().layers[place.layer];
  MemoryBudget memory(options_.max_memory, options_.max_memory - share);
  memory.reserve(StreamReader::index_memory(file_.stream(number).pieces));
  // The job's list of images, and the copies of it that are handed on.
  memory.reserve(3 * place.format.images * Index{sizeof(MutableImageView)});
  const StreamReader pieces(file_, number, options_.partial);
  memory.reserve(pieces.buffer_memory(context.threads()));

  container::DecodeJob job;
  job.format = place.format;
  job.version = layer.version;
  job.pieces = &pieces;
  job.reduce = selection_.reduce();
  job.region = selection_.region();
  job.images.reserve(place.format.images);
  job.reserve_memory = [&](Index bytes) { memory.reserve(bytes); };
  for (Index image = 0; image < place.format.images; ++image) {
    const std::optional<Index> wanted = selection_.place_of(place.first_image + image);
    job.images.push_back(out.image(wanted.value_or(0)).channel_range(place.first_channel, place.format.channels));
    if (!wanted) job.images.back().data = nullptr;
  }

  try {
    decode_and_shrink(stored_coder(layer.method, layer.version), job, context);
  } catch (const DecodeError& error) {
    if (!options_.partial) throw;
    pieces.reject_all(text("lost (", error.what(), ")"));
    for (const MutableImageView& image : job.images) {
      if (image.data != nullptr) codec::exact::fill(image, place.format.nodata.value_or(0));
    }
  }
  if (selection_.is_everything()) pieces.check_rest(context.silent());
  return pieces.damage();
}

Damage Decoding::run(const MutableArrayView& out) const {
  const container::Header& header = file_.header();
  require(out.type == header.type, "out has the wrong sample type: must have ", name_of(header.type));
  require(out.shape == shape(), "out has the wrong shape: must have the one that `shape` gives");
  const MutableStack stack("out", out, header.channel_axis);
  const StandardFloatMode mode;
  const Context context(options_.execution);

  std::map<Index, Damage> found;
  if (selection_.is_everything() && !file_.section_tags().empty()) {
    const StreamReader sections(file_, StreamReader::kSections, options_.partial);
    MemoryBudget(options_.max_memory, options_.max_memory - memory_.left()).reserve(sections.buffer_memory(1));
    sections.check_rest(context.serial());
    found[StreamReader::kSections] = sections.damage();
  }

  const std::vector<Index> numbers = wanted_streams(stack.axes().samples() == 0 ? 0 : stack.axes().images);
  const auto count = static_cast<Index>(numbers.size());
  std::mutex mutex;
  const auto decode_all = [&](const Context& outer) {
    const Index share = memory_.left() / std::clamp<Index>(count, 1, outer.threads());
    for_each_stream(count, outer, [&](Index i, const Context& inner) {
      Damage damage = decode_stream(numbers[i], stack, share, inner);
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
