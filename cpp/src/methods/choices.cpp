#include <algorithm>
#include <map>

#include "base/float_mode.hpp"
#include "container/stream_reader.hpp"
#include "methods/assisted/assisted.hpp"
#include "methods/emd/coders.hpp"
#include "methods/wavelet/methods.hpp"
#include "ondelet/method_choices.hpp"

namespace ondelet {

MethodChoices method_choices(ByteView file, Index image, Index max_memory) {
  using namespace methods;
  static const std::map<std::string, decltype(&hic::describe)> kWaveletMethods = {
      {"hic", hic::describe}, {"ezw", ezw_spiht::describe},           {"spiht", ezw_spiht::describe},
      {"cwp", cwp::describe}, {"packet-rd", packet_rd::describe},     {"directionlet", directionlet::describe},
      {"adl", adl::describe}, {"lifting", designed_lifting::describe}};

  const StandardFloatMode mode;
  MethodChoices choices;
  choices.method = info(file).method;
  const container::File opened(file);
  const container::Header& header = opened.header();
  const container::Layer& layer = header.layers[0];
  require(layer.method >= container::kFirstPublishedMethod, "the file is from the default coder '", choices.method,
          "': only the published methods have choices to show");
  require(!header.part_sides, "the file was written in parts, whose choices cannot be shown");
  require(image >= 0 && image < header.stream_count(0), "image=", image, ": the file has ", header.stream_count(0));

  container::DecodeJob job;
  job.format = header.place(image).format;
  job.version = layer.version;
  job.reserve_memory = [&, left = max_memory](Index bytes) mutable {
    if (bytes > left) throw LimitError(text("max_memory=", max_memory, ": is too little to read the file's choices"));
    left -= bytes;
  };
  choices.rows = job.format.rows;
  choices.cols = job.format.cols;
  job.reserve_memory(container::StreamReader::index_memory(opened.stream(image).pieces));
  const container::StreamReader pieces(opened, image, /*tolerant=*/false);
  check_bitstream(pieces.count() >= 1, "the image has no piece");
  const container::Piece piece = *pieces.read(0);

  if (const auto found = kWaveletMethods.find(choices.method); found != kWaveletMethods.end()) {
    constexpr Index kBytesPerSample = 48;
    job.reserve_memory(
        checked_product(checked_product(choices.rows + 2, choices.cols + 1), job.format.channels * kBytesPerSample));
    found->second(job.format, piece.view(), choices);
  } else if (choices.method == assisted::kName) {
    assisted::describe(pieces, choices);
  } else {
    choices.components = emd_components(layer.method, job, piece.view(), {});
  }
  return choices;
}

}  // namespace ondelet
