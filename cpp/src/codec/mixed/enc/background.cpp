#include "codec/mixed/enc/background.hpp"

#include "codec/enc/rate_control.hpp"
#include "codec/lossy/enc/coder.hpp"
#include "codec/mixed/format.hpp"

namespace ondelet::codec::mixed {

double step_at(double quality) { return step_for_quality(quality, quality_scale_for(Tune::psnr), 8, 0); }

double lambda_at(double step, Index channels) { return 0.22 * step * step * 3 / static_cast<double>(channels); }

container::Pieces encode_background(const container::EncodeJob& job, const ImageView& image, double step,
                                    const TaskContext& context) {
  container::EncodeJob inner = job;
  inner.images = {image};
  if (job.target != container::Target::quality) {
    inner.target = container::Target::quality;
    inner.goal = 50;
    double move = 25;
    for (int i = 0; i < 20; ++i, move /= 2) inner.goal += step_at(inner.goal) > step ? move : -move;
  }
  return lossy::coder().encode(inner, context).pieces;
}

container::Pieces stream_of(container::Pieces drawing, container::Pieces background) {
  const Head head{!drawing.empty(), !background.empty(), lossy::coder().version};
  const auto tiles = static_cast<Index>(drawing.size());
  container::Pieces pieces(1 + drawing.size() + background.size());
  pieces[0] = head.write();
  for (Index i = 0; i < tiles; ++i) pieces[piece_of_tile(head, i)] = std::move(drawing[i]);
  for (Index i = 0; i < static_cast<Index>(background.size()); ++i) {
    pieces[piece_of_background(tiles, i)] = std::move(background[i]);
  }
  return pieces;
}

container::EncodedStream encode_plain(const container::EncodeJob& job, const TaskContext& context) {
  container::EncodeJob inner = job;
  inner.stored_size = [&job](std::vector<Index> sizes) {
    sizes.insert(sizes.begin(), 1);
    return job.stored_size(sizes);
  };
  container::EncodedStream stream = lossy::coder().encode(inner, context);
  stream.pieces = stream_of({}, std::move(stream.pieces));
  return stream;
}

}  // namespace ondelet::codec::mixed
