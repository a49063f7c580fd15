#include <algorithm>
#include <utility>

#include "api/decoding.hpp"
#include "api/method_table.hpp"
#include "api/numbers.hpp"
#include "api/streams.hpp"
#include "container/sections.hpp"
#include "container/signature.hpp"
#include "ondelet/codec.hpp"

namespace ondelet {
namespace {

using container::StreamReader;

// Also refuses a header that asks of a coder what it never writes.
Info describe(const container::Header& header) {
  for (const container::Layer& layer : header.layers) {
    const container::Coder& coder = api::stored_coder(layer.method, layer.version);
    const bool is_alpha = &layer != header.layers.data();
    check_bitstream(api::is_exact(coder.id) || (api::is_8_or_16_bit_integer(header.type) && !is_alpha),
                    "its method does not take such samples");
    check_bitstream(layer.run_length <= coder.run_length, "its streams are too long for their method");
  }
  const container::Coder& coder = api::stored_coder(header.layers[0].method, header.layers[0].version);
  const bool bounded = header.lossless || header.max_error > 0;
  check_bitstream(bounded ? coder.takes(header.lossless ? container::Target::lossless : container::Target::max_error)
                          : !api::is_exact(coder.id),
                  "its method does not have such a target");

  Info info;
  info.shape = header.shape;
  info.type = header.type;
  info.channel_axis = header.channel_axis;
  info.color = header.color;
  info.bit_depth = header.bit_depth;
  info.method = coder.info.name;
  info.lossless = header.lossless;
  if (bounded) info.max_error = header.max_error;
  if (header.nodata) info.nodata = api::number_of(*header.nodata, header.type);
  info.format_version = container::kFormatVersion;
  if (header.stream_count() > 0) {
    const container::StreamFormat format = header.place(0).format;
    const Rect tile = coder.first_tile ? coder.first_tile(format) : Rect{0, 0, format.rows, format.cols};
    info.tile = {format.images, tile.rows, tile.cols};
  }
  return info;
}

Damage find_damage(const container::File& file, const Execution& execution) {
  const TaskContext context(execution);
  std::vector<Damage> found(file.header().stream_count() + 1);
  const auto check = [&](Index stream, const TaskContext& inner) {
    const StreamReader pieces(file, stream, /*tolerant=*/true);
    pieces.check_rest(inner);
    found[stream + 1] = pieces.damage();
  };
  check(StreamReader::kSections, context.silent());
  api::for_each_stream(file.header().stream_count(), context, check);
  context.report(1);

  Damage damage;
  if (const auto fault = file.length_fault()) damage.push_back(*fault);
  for (const Damage& lines : found) damage.insert(damage.end(), lines.begin(), lines.end());
  return damage;
}

template <class... Source>
Damage open_and_verify(const Execution& execution, Source... source) {
  std::optional<container::File> file;
  try {
    file.emplace(std::move(source)...);
  } catch (const DecodeError& error) {
    return {error.what()};
  } catch (const LimitError& error) {
    return {error.what()};  // No writer passes the format's limits.
  }
  return find_damage(*file, execution);
}

}  // namespace

struct Reader::State {
  template <class... Source>
  explicit State(Source... source) : file(std::move(source)...), info(describe(file.header())) {}

  container::File file;
  Info info;
};

Reader::Reader(ByteView file) : state_(std::make_shared<State>(file)) {}

Reader::Reader(Bytes&& file) {
  const auto size = static_cast<Index>(file.size());
  state_ = std::make_shared<State>(size, [owned = std::move(file)](Index offset, std::uint8_t* buffer, Index count) {
    std::copy_n(owned.data() + offset, count, buffer);
  });
}
Reader::Reader(Index size, ReadAt read_at) : state_(std::make_shared<State>(size, std::move(read_at))) {}

const Info& Reader::info() const { return state_->info; }

Metadata Reader::metadata(bool partial) const {
  return container::read_metadata(state_->file.section_tags(),
                                  StreamReader(state_->file, StreamReader::kSections, partial));
}

std::vector<Index> Reader::shape(const DecodeOptions& options) const {
  return api::Selection(state_->file.header(), options).shape();
}

Decoded Reader::decode(const DecodeOptions& options) const {
  api::Decoding decoding(state_->file, options);
  Decoded result{info().type, decoding.shape(), Bytes(decoding.reserve_result()), {}};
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

Damage verify(Index size, Reader::ReadAt read_at, const Execution& execution) {
  return open_and_verify(execution, size, std::move(read_at));
}

}  // namespace ondelet
