#include <algorithm>
#include <utility>

#include "api/decode/decoding.hpp"
#include "api/numbers.hpp"
#include "api/registry.hpp"
#include "base/share_threads.hpp"
#include "container/sections.hpp"
#include "container/signature.hpp"
#include "ondelet/codec.hpp"

namespace ondelet {

Info api::describe(const container::Header& stored) {
  for (const container::Layer& layer : stored.layers) {
    const container::Decoder& decoder = api::stored_decoder(layer.method, layer.version);
    const bool is_alpha = &layer != stored.layers.data();
    check_bitstream(decoder.takes(stored.type) && (!is_alpha || decoder.family == container::Family::exact),
                    "its method does not take such samples");
    check_bitstream(layer.run_length <= decoder.max_run, "its streams are too long for their method");
  }
  const container::Decoder& coder = api::stored_decoder(stored.layers[0].method, stored.layers[0].version);
  const bool bounded = stored.lossless || stored.is_bounded();
  const bool suits = bounded ? coder.takes(stored.lossless ? container::Target::lossless : container::Target::max_error)
                             : coder.family != container::Family::exact;
  check_bitstream(suits || stored.part_sides, "its method does not have such a target");

  const container::Header header = api::shown_header(stored, {});
  Info info;
  info.shape = header.shape;
  info.type = header.type;
  info.channel_axis = header.channel_axis;
  info.color = header.color;
  info.bit_depth = header.bit_depth;
  info.method = coder.info.name;
  info.lossless = header.lossless && header.alpha_error == 0 && !header.drop_hidden;
  if (header.lossless || header.max_error > 0) info.max_error = header.max_error;
  if (header.rounding.relative_error > 0) info.relative_error = header.rounding.relative_error;
  if (header.rounding.max_sigmas > 0) {
    info.max_sigmas = header.rounding.max_sigmas;
    info.photon_noise = header.rounding.noise;
  }
  info.alpha_error = header.alpha_error;
  info.drop_hidden = header.drop_hidden;
  if (header.nodata) info.nodata = api::number_of(*header.nodata, header.type);
  info.format_version = container::kFormatVersion;
  if (stored.palette) {
    info.index_type = stored.type;
    info.palette = stored.palette->entries;
  }
  if (stored.axes().samples() > 0) {
    const container::StreamPlace place = container::first_place(stored);
    const container::StreamFormat& format = place.format;
    const Rect tile = place.turned(coder.first_tile ? coder.first_tile(format) : Rect{0, 0, format.rows, format.cols});
    info.tile = {format.images, tile.rows, tile.cols};
  }
  return info;
}

namespace {

using container::StreamReader;

Damage damage_of_parts(const container::File& file, const TaskContext& context);

Damage damage_of_array(const container::File& file, const TaskContext& context) {
  std::vector<Damage> found(file.header().stream_count() + 1);
  const auto check = [&](Index stream, const TaskContext& inner) {
    const StreamReader pieces(file, stream, /*tolerant=*/true);
    pieces.check_rest(inner);
    found[stream + 1] = pieces.damage();
  };
  check(StreamReader::kSections, context.silent());
  share_threads(file.header().stream_count(), context, check);
  if (file.header().part_sides) found.push_back(damage_of_parts(file, context));

  Damage damage;
  if (const auto fault = file.length_fault()) damage.push_back(*fault);
  for (const Damage& lines : found) damage.insert(damage.end(), lines.begin(), lines.end());
  return damage;
}

/// Calls `work`, and gives what it throws about the file as damage.
template <class Work>
Damage damage_found_by(Work work) try {
  return work();
} catch (const DecodeError& error) {
  return {error.what()};
} catch (const LimitError& error) {
  return {error.what()};  // No writer passes the format's limits.
}

Damage damage_of_parts(const container::File& file, const TaskContext& context) {
  const container::PartGrid grid(file.header());
  Damage damage;
  for (Index part = 0; part < grid.count() && file.holds_part(part); ++part) {
    const auto check = [&] { return damage_of_array(container::File(file, grid, part), context.silent()); };
    for (const std::string& line : damage_found_by(check)) damage.push_back(line + grid.where(part));
    context.report(static_cast<double>(part + 1) / static_cast<double>(grid.count()));
  }
  return damage;
}

template <class... Source>
Damage open_and_verify(const Execution& execution, Source... source) {
  std::optional<container::File> file;
  Damage damage = damage_found_by([&] {
    file.emplace(std::move(source)...);
    return Damage();
  });
  if (!file) return damage;

  const TaskContext context(execution);
  const auto count = static_cast<Index>(file->header().further_sizes.size()) + 1;
  const auto share = [&](Index series) {
    return context.part(static_cast<double>(series) / count, static_cast<double>(series + 1) / count);
  };
  damage = damage_of_array(*file, share(0));
  for (Index series = 1; series < count; ++series) {
    const auto check = [&] { return damage_of_array(container::File(*file, series), share(series)); };
    for (const std::string& line : damage_found_by(check)) damage.push_back(text("series ", series, ": ", line));
  }
  context.report(1);
  return damage;
}

}  // namespace

struct Reader::State {
  explicit State(ByteView bytes) : file(bytes) {}
  explicit State(Bytes bytes) : owned(std::move(bytes)), file(ByteView(owned)) {}
  State(std::int64_t size, ReadAt read_at) : file(size, std::move(read_at)) {}
  State(std::shared_ptr<const State> main, Index series) : whole(std::move(main)), file(whole->file, series) {}

  Info described() const {
    Info facts = api::describe(file.header());
    facts.series = whole ? whole->info.series : static_cast<Index>(file.header().further_sizes.size()) + 1;
    return facts;
  }

  Bytes owned;
  /// The main array's, if this is a further one.
  std::shared_ptr<const State> whole;
  container::File file;
  Info info = described();
};

Reader::Reader(std::shared_ptr<const State> state) : state_(std::move(state)) {}
Reader::Reader(ByteView file) : state_(std::make_shared<State>(file)) {}
Reader::Reader(Bytes&& file) : state_(std::make_shared<State>(std::move(file))) {}
Reader::Reader(std::int64_t size, ReadAt read_at) : state_(std::make_shared<State>(size, std::move(read_at))) {}

Reader Reader::series(Index number) const {
  const std::shared_ptr<const State>& main = state_->whole ? state_->whole : state_;
  return Reader(number == 0 ? main : std::make_shared<const State>(main, number));
}

const Info& Reader::info() const { return state_->info; }

Metadata Reader::metadata(bool partial) const {
  return container::read_metadata(state_->file.section_tags(),
                                  StreamReader(state_->file, StreamReader::kSections, partial));
}

std::vector<Index> Reader::shape(const DecodeOptions& options) const {
  return api::Selection(api::shown_header(state_->file.header(), options), options).shape();
}

Decoded Reader::decode(const DecodeOptions& options) const {
  api::Decoding decoding(state_->file, options);
  Decoded result{decoding.type(), decoding.shape(), Bytes(decoding.reserve_result()), {}};
  result.damage = decoding.run({result.samples.data(), result.type, result.shape, {}});
  return result;
}

Damage Reader::decode_into(const MutableArrayView& out, const DecodeOptions& options) const {
  return api::Decoding(state_->file, options).run(out);
}

Damage Reader::decode_with(const Allocate& allocate, const DecodeOptions& options) const {
  api::Decoding decoding(state_->file, options);
  decoding.reserve_result();
  return decoding.run(allocate(decoding.shape()));
}

Decoded decode(ByteView file, const DecodeOptions& options) { return Reader(file).decode(options); }

Info info(ByteView file) { return Reader(file).info(); }

Damage verify(ByteView file, const Execution& execution) { return open_and_verify(execution, file); }

Damage verify(std::int64_t size, Reader::ReadAt read_at, const Execution& execution) {
  return open_and_verify(execution, size, std::move(read_at));
}

}  // namespace ondelet
