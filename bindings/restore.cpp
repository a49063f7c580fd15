#include "support.hpp"

namespace ondelet::bindings {

void bind_restore(py::module_& /*module*/) {}

}  // namespace ondelet::bindings
