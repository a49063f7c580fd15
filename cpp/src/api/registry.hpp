#pragma once

// The coders that a library holds. Each installed library supplies its own lists, from libraries/.

#include <vector>

#include "container/coder.hpp"

namespace ondelet::api {

/// Every method that this library reads.
const std::vector<container::Decoder>& decoders();
/// Every method that it writes. Of the default coders that could take a request, the first does.
const std::vector<container::Coder>& coders();

/// The decoder of the method and version that a file names. Throws `DecodeError` if this library has none.
const container::Decoder& stored_decoder(int id, int version);

}  // namespace ondelet::api
