#include "codec/exact/enc/coder.hpp"
#include "codec/fastest/enc/exact_encoder.hpp"
#include "codec/fastest/enc/lossy_encoder.hpp"
#include "codec/lossy/enc/coder.hpp"
#include "codec/mixed/enc/coder.hpp"
#include "codec/volume/enc/coder.hpp"
#include "libraries/default_lists.hpp"

namespace ondelet::libraries {

std::vector<container::Coder> default_coders() {
  return {codec::exact::folded_coder(),  codec::exact::coder(),         codec::mixed::coder(), codec::lossy::coder(),
          codec::fastest::exact_coder(), codec::fastest::lossy_coder(), codec::volume::coder()};
}

}  // namespace ondelet::libraries
