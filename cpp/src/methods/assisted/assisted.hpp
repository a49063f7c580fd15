#pragma once

// Encoder-assisted interpolation as one coding method (Tamer 2009, §4.2): a small image, coded by a default coder, and
// filters that help to enlarge what that coder gives back. docs/format/wavelet-coders.md has the stream.

#include "container/coder.hpp"
#include "ondelet/method_choices.hpp"

namespace ondelet::methods::assisted {

constexpr const char* kName = "assisted";

/// `base` codes the small image. It takes the targets `bytes` and `quality`.
container::EncodedStream encode(const container::Coder& base, const container::EncodeJob& job,
                                const TaskContext& context);
void decode(const container::Decoder& base, const container::DecodeJob& job, const TaskContext& context);
void describe(const container::PieceSource& pieces, MethodChoices& choices);

MethodInfo declaration();

/// The published methods know no default coder, so the library that holds both names the base.
template <container::Coder (*kBase)()>
container::Coder method(int id) {
  container::Coder coder;
  coder.id = id;
  coder.version = 1;
  coder.info = declaration();
  coder.targets = {container::Target::quality, container::Target::bytes, container::Target::psnr};
  coder.encode = [](const container::EncodeJob& job, const TaskContext& context) {
    return encode(kBase(), job, context);
  };
  coder.decode = [](const container::DecodeJob& job, const TaskContext& context) { decode(kBase(), job, context); };
  return coder;
}

}  // namespace ondelet::methods::assisted
