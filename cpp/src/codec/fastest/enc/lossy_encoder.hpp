#pragma once

#include "container/coder.hpp"

namespace ondelet::codec::fastest {

container::Coder lossy_coder();

}  // namespace ondelet::codec::fastest
