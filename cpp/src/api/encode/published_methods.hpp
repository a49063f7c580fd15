#pragma once

#include <string>

#include "container/coder.hpp"

namespace ondelet::api {

/// Throws `ArgumentError` if there is none of this name.
const container::Coder& published_coder(const std::string& name);

/// Every option that the method declares: those given, checked, and the defaults of the others.
MethodOptions completed_options(const MethodInfo& method, const MethodOptions& given);

}  // namespace ondelet::api
