#include "support.hpp"

namespace ondelet::bindings {

void bind_emd(py::module_& /*module*/) {}

}  // namespace ondelet::bindings
