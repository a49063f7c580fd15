#include "support.hpp"

namespace ondelet::bindings {

void bind_transforms(py::module_& /*module*/) {}

}  // namespace ondelet::bindings
