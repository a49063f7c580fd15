#pragma once

#include "container/coder.hpp"

namespace ondelet::codec::fastest {

container::Coder exact_coder();

}  // namespace ondelet::codec::fastest
