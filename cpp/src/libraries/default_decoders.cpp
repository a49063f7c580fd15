#include "codec/exact/decoder.hpp"
#include "codec/exact/folding.hpp"
#include "codec/fastest/exact_decoder.hpp"
#include "codec/fastest/lossy_decoder.hpp"
#include "codec/lossy/decoder.hpp"
#include "codec/mixed/decoder.hpp"
#include "codec/volume/decoder.hpp"
#include "libraries/default_lists.hpp"

namespace ondelet::libraries {

std::vector<container::Decoder> default_decoders() {
  return {codec::exact::decoder(),         codec::exact::folded_decoder(),  codec::lossy::decoder(),
          codec::fastest::exact_decoder(), codec::fastest::lossy_decoder(), codec::volume::decoder(),
          codec::mixed::decoder()};
}

}  // namespace ondelet::libraries
