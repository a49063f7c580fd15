#include "methods/wavelet/coders.hpp"

#include "methods/wavelet/methods.hpp"

namespace ondelet::methods {

std::vector<container::Coder> wavelet_coders() {
  return {hic_method(16),       ezw_method(17), spiht_method(18),        cwp_method(19),
          packet_rd_method(20), adl_method(21), directionlet_method(22), lifting_method(23)};
}

}  // namespace ondelet::methods
