// What ondelet::decoder holds.

#include "api/registry.hpp"
#include "libraries/default_lists.hpp"

namespace ondelet::api {

const std::vector<container::Decoder>& decoders() {
  static const std::vector<container::Decoder> all = libraries::default_decoders();
  return all;
}

}  // namespace ondelet::api
