#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <variant>
#include <vector>

namespace ondelet {

using OptionValue = std::variant<bool, std::int64_t, double, std::string>;

/// A method's options by name. Those left out take their defaults.
using MethodOptions = std::map<std::string, OptionValue>;

/// One option of a method. This feeds the checks, Python's options objects, `--set` and the help.
struct OptionInfo {
  std::string name;
  std::string help;
  /// Its type is the option's type.
  OptionValue default_value;
  /// The inclusive range of a number.
  double minimum = 0;
  double maximum = 0;
  /// The values that a string may take; empty where the method checks it.
  std::vector<std::string> choices;
};

struct MethodInfo {
  std::string name;
  std::string summary;
  std::vector<OptionInfo> options;
};

/// The published methods that `encode` offers beside the default coders.
std::vector<MethodInfo> published_methods();

}  // namespace ondelet
