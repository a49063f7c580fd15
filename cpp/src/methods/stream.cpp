#include "methods/stream.hpp"

#include <cmath>
#include <string>
#include <utility>

#include "base/check.hpp"
#include "base/portable_math.hpp"

namespace ondelet::methods {

using container::EncodedStream;
using container::EncodeJob;
using container::Target;

container::Coder lossy_method(int id, MethodInfo info, decltype(container::Coder::encode) encode,
                              decltype(container::Coder::decode) decode) {
  container::Coder coder;
  coder.id = id;
  coder.version = 1;
  coder.info = std::move(info);
  coder.targets = {Target::bytes, Target::psnr, Target::fixed};
  coder.encode = encode;
  coder.decode = decode;
  return coder;
}

void check_target(const EncodeJob& job, bool is_fixed, const char* options) {
  const bool has_target = job.target != Target::fixed;
  require(has_target || is_fixed, "the method needs a target: it takes bpp, max_bytes, psnr, or its option ", options);
  require(!has_target || !is_fixed, "the method's option ", options, " takes the place of a target: give only one");
}

Index byte_budget(const EncodeJob& job) {
  const auto goal = static_cast<Index>(std::min(job.goal, 1e15));
  Index size = std::max<Index>(0, goal - job.stored_size({0}));
  while (size > 0 && job.stored_size({size}) > goal) --size;
  return size;
}

rd::Search step_search(const EncodeJob& job, double least, double most) {
  require(job.target != Target::fixed, "the method needs a target: it takes bpp, max_bytes, psnr");
  rd::Search search;
  search.least = least;
  search.most = std::max(least, most);
  if (job.target == Target::psnr) {
    search.bound = rd::Bound::psnr_at_least;
    search.goal = job.goal;
    search.tolerance = 0.01;
    search.fall_per_octave = 4;
    search.guess = 12 * portable_exp2(std::clamp((36 - job.goal) / 5, -30.0, 30.0));
  } else {
    search.goal = static_cast<double>(byte_budget(job));
    search.tolerance = std::floor(search.goal / 1000);
    search.guess = static_cast<double>(job.format.rows * job.format.cols) / (search.goal + 1);
  }
  return search;
}

EncodedStream encode_to_target(const EncodeJob& job, const TaskContext& context, const rd::Search& search,
                               const std::function<Bytes(double)>& encode,
                               const std::function<Planes(ByteView)>& decode) {
  EncodedStream stream{container::Pieces(1), 0};
  Bytes piece;
  double left = 1;
  const auto measure = [&](double parameter) {
    piece = encode(parameter);
    left *= 0.7;
    context.report(1 - left);
    return job.target == Target::psnr ? psnr_of(job, decode(piece)) : static_cast<double>(piece.size());
  };
  const rd::Found found = rd::search(search, measure, [&] { stream.pieces[0] = std::move(piece); });
  if (job.target == Target::psnr) stream.psnr = found.value;
  return stream;
}

bool is_better(const EncodeJob& job, const EncodedStream& a, const EncodedStream& b, double lambda,
               const PieceDecoder& decode, const TaskContext& context) {
  const auto size = [](const EncodedStream& stream) { return static_cast<Index>(stream.pieces[0].size()); };
  if (job.target == Target::psnr) {
    return std::min(a.psnr, b.psnr) >= job.goal ? size(a) < size(b) : a.psnr > b.psnr;
  }
  const auto psnr = [&](const EncodedStream& stream) {
    return psnr_of(job, decode(job.format, stream.pieces[0], context.silent()));
  };
  if (job.target == Target::fixed) {
    const auto samples = static_cast<double>(job.format.rows * job.format.cols * job.format.channels);
    const auto cost = [&](const EncodedStream& stream) {
      return samples * mean_squared_error(psnr(stream)) + lambda * 8 * static_cast<double>(size(stream));
    };
    return cost(a) < cost(b);
  }
  return std::max(size(a), size(b)) > byte_budget(job) ? size(a) < size(b) : psnr(a) > psnr(b);
}

void read_piece(const container::DecodeJob& job, Index bytes_per_sample, Cut cut,
                const std::function<void(ByteView)>& write_image) {
  const container::StreamFormat& format = job.format;
  check_bitstream(format.images == 1 && job.pieces->count() == 1, "the method stores one image as one piece");
  // Rows are padded, which is most of a narrow plane; and a few are buffered, which is most of a flat one.
  constexpr Index kPadding = 32;
  constexpr Index kBufferedRows = 2;
  const Index samples =
      checked_product(checked_product(format.rows + kBufferedRows, format.cols + kPadding), format.channels);
  job.reserve_memory(checked_product(samples, bytes_per_sample));
  if (job.images[0].data == nullptr) return;

  std::optional<container::Piece> piece = job.pieces->read(0);
  if (!piece && cut == Cut::decodes) piece = job.pieces->read_remains(0);
  if (piece) {
    try {
      write_image(piece->view());
      return;
    } catch (const DecodeError& error) {
      const std::string message = error.what();
      const std::size_t colon = message.find(": ");
      job.pieces->reject(0, message.c_str() + (colon == std::string::npos ? 0 : colon + 2));
    }
  }
  write_planes(format, zero_planes(format), job.images[0]);
}

void decode_piece(const container::DecodeJob& job, Index bytes_per_sample,
                  const std::function<Planes(ByteView)>& decode, Cut cut) {
  read_piece(job, bytes_per_sample, cut,
             [&](ByteView piece) { write_planes(job.format, decode(piece), job.images[0]); });
}

}  // namespace ondelet::methods
