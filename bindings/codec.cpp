#include "support.hpp"

namespace ondelet::bindings {

void bind_codec(py::module_& /*module*/) {}

}  // namespace ondelet::bindings
