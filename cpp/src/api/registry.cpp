#include "api/registry.hpp"

#include <algorithm>

#include "base/check.hpp"
#include "container/plain_file.hpp"

namespace ondelet::api {

const container::Decoder& stored_decoder(int id, int version) {
  if (id == container::kUpscaleHintsMethod) throw DecodeError("the file holds upscaling hints, not an image");
  bool has_published = false;
  for (const container::Decoder& decoder : decoders()) {
    has_published = has_published || decoder.family == container::Family::published;
    if (decoder.id != id) continue;
    if (version <= decoder.version) return decoder;
    throw DecodeError(text("the file needs a newer Ondelet: it has version ", version, " of ", decoder.info.name));
  }
  if (id >= container::kFirstPublishedMethod && !has_published) {
    throw DecodeError(text("the file was written by a published method, with the id ", id,
                           ": only the whole library, ondelet::ondelet, and the Python package read those"));
  }
  throw DecodeError(text("the file needs a newer Ondelet: its method has the id ", id));
}

}  // namespace ondelet::api
