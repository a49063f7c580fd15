#include "methods/wavelet/coders.hpp"

#include "methods/wavelet/methods.hpp"

namespace ondelet::methods {

std::vector<container::Coder> wavelet_coders() {
  return {hic::method(16),       ezw_spiht::ezw(17), ezw_spiht::spiht(18),     cwp::method(19),
          packet_rd::method(20), adl::method(21),    directionlet::method(22), designed_lifting::method(23)};
}

}  // namespace ondelet::methods
