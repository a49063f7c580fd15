#include "methods/wavelet/coders.hpp"

namespace ondelet::methods {

std::vector<container::Coder> wavelet_coders() { return {}; }

}  // namespace ondelet::methods
