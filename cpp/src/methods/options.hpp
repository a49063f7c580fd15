#pragma once

// Declaring a method's options, and reading them back once the caller has checked them.

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "ondelet/methods.hpp"

namespace ondelet::methods {

inline OptionInfo flag_option(std::string name, std::string help, bool value) {
  return {std::move(name), std::move(help), value, 0, 0, {}};
}

inline OptionInfo integer_option(std::string name, std::string help, int value, int least, int most) {
  return {std::move(name), std::move(help), std::int64_t{value}, 1.0 * least, 1.0 * most, {}};
}

inline OptionInfo real_option(std::string name, std::string help, double value, double least, double most) {
  return {std::move(name), std::move(help), value, least, most, {}};
}

/// The first choice is the default.
inline OptionInfo choice_option(std::string name, std::string help, const std::vector<std::string>& choices) {
  return {std::move(name), std::move(help), choices.front(), 0, 0, choices};
}

inline bool flag_of(const MethodOptions& options, const std::string& name) { return std::get<bool>(options.at(name)); }

inline int integer_of(const MethodOptions& options, const std::string& name) {
  return static_cast<int>(std::get<std::int64_t>(options.at(name)));
}

inline double real_of(const MethodOptions& options, const std::string& name) {
  return std::get<double>(options.at(name));
}

inline const std::string& text_of(const MethodOptions& options, const std::string& name) {
  return std::get<std::string>(options.at(name));
}

/// The place of the option's value among its choices.
inline int choice_of(const MethodOptions& options, const std::string& name, const std::vector<std::string>& choices) {
  return static_cast<int>(std::find(choices.begin(), choices.end(), text_of(options, name)) - choices.begin());
}

}  // namespace ondelet::methods
