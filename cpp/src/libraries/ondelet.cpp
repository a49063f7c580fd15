// What ondelet::ondelet holds.

#include "api/registry.hpp"
#include "codec/lossy/enc/coder.hpp"
#include "libraries/default_lists.hpp"
#include "methods/assisted/assisted.hpp"
#include "methods/emd/coders.hpp"
#include "methods/wavelet/coders.hpp"

namespace ondelet::api {
namespace {

template <class Descriptor>
std::vector<Descriptor> with_published(std::vector<Descriptor> list) {
  const std::vector<container::Coder> assisted = {methods::assisted::method<codec::lossy::coder>(24)};
  for (const auto& family : {methods::wavelet_coders(), assisted, methods::emd_coders()}) {
    list.insert(list.end(), family.begin(), family.end());
  }
  return list;
}

}  // namespace

const std::vector<container::Decoder>& decoders() {
  static const std::vector<container::Decoder> all = with_published(libraries::default_decoders());
  return all;
}

const std::vector<container::Coder>& coders() {
  static const std::vector<container::Coder> all = with_published(libraries::default_coders());
  return all;
}

}  // namespace ondelet::api
