#pragma once

// The rows of the table of methods. docs/methods.md gives their streams.

#include "container/coder.hpp"

namespace ondelet::methods {

container::Coder hic_method(int id);
container::Coder ezw_method(int id);
container::Coder spiht_method(int id);
container::Coder cwp_method(int id);
container::Coder packet_rd_method(int id);
container::Coder adl_method(int id);
container::Coder directionlet_method(int id);
container::Coder lifting_method(int id);

}  // namespace ondelet::methods
