#include "methods/emd/coders.hpp"

namespace ondelet::methods {

std::vector<container::Coder> emd_coders() { return {}; }

}  // namespace ondelet::methods
