// What ondelet::codec holds beyond ondelet::decoder.

#include "api/registry.hpp"
#include "libraries/default_lists.hpp"

namespace ondelet::api {

const std::vector<container::Coder>& coders() {
  static const std::vector<container::Coder> all = libraries::default_coders();
  return all;
}

}  // namespace ondelet::api
