#pragma once

#include "host.hpp"
#include "parameters.hpp"

namespace ondelet::hdf5 {

/// Checks the settings in a new dataset's creation properties, and adds the format of its chunks to them.
void complete_parameters(const Host& host, Id properties, Id type);

}  // namespace ondelet::hdf5
