#include "codec/exact/folding.hpp"

#include "codec/exact/decoder.hpp"
#include "codec/exact/format.hpp"

namespace ondelet::codec::exact {
namespace {

void decode_folded(const container::DecodeJob& job, const TaskContext& context) {
  job.reserve_memory(job.format.images * FoldedRun::image_bytes(job.format));
  FoldedRun run(job.format);
  container::DecodeJob inner = job;
  inner.format = run.folded_format();
  inner.region = {0, 0, inner.format.rows, inner.format.cols};
  inner.images = {run.folded_image()};
  decode(inner, context);
  for (Index i = 0; i < job.format.images; ++i) {
    if (job.images[i].data != nullptr) copy_samples(run.image(i).read_only(), job.images[i]);
  }
}

}  // namespace

FoldedRun::FoldedRun(const container::StreamFormat& run)
    : run_(run), folded_(run), samples_(run.images * image_bytes(run)) {
  folded_.images = 1;
  folded_.rows = run.images;
  folded_.cols = run.rows * run.cols;
  if (run.channels == 1 && run.cols <= kMaxColsAsChannels) {
    folded_.cols = run.rows;
    folded_.channels = run.cols;
    folded_.color = Color::channels;
  }
}

Index FoldedRun::image_bytes(const container::StreamFormat& format) {
  return format.rows * format.cols * format.channels * size_of(format.type);
}

MutableImageView FoldedRun::view(const container::StreamFormat& format, Index number) {
  return MutableImageView::packed(&samples_[number * image_bytes(format)], format.type, format.rows, format.cols,
                                  format.channels);
}

container::Decoder folded_decoder() {
  container::Decoder method = decoder();
  method.id = 2;
  method.max_run = kMaxFoldedRun;
  method.decodes_regions = false;
  method.decode = decode_folded;
  method.first_tile = nullptr;
  return method;
}

}  // namespace ondelet::codec::exact
