#include "api/encode/published_methods.hpp"

#include <algorithm>
#include <vector>

#include "api/registry.hpp"
#include "base/check.hpp"

namespace ondelet {
namespace api {
namespace {

using container::Coder;

bool is_published(const Coder& coder) { return coder.family == container::Family::published; }

template <class Items, class Name>
std::string listed(const Items& items, const Name& name) {
  std::string list;
  for (const auto& item : items) list += (list.empty() ? "'" : ", '") + name(item) + "'";
  return list;
}

OptionValue checked_value(const OptionInfo& option, OptionValue value) {
  constexpr const char* kTypeNames[] = {"true or false", "an integer", "a number", "text"};
  if (std::holds_alternative<double>(option.default_value) && std::holds_alternative<std::int64_t>(value)) {
    value = static_cast<double>(std::get<std::int64_t>(value));
  }
  const std::string given = option.name + "=" + std::visit([](const auto& held) { return text(held); }, value);
  require(value.index() == option.default_value.index(), given, ": must be ", kTypeNames[option.default_value.index()]);
  if (const auto* word = std::get_if<std::string>(&value)) {
    require(option.choices.empty() || std::count(option.choices.begin(), option.choices.end(), *word) > 0, given,
            ": must be one of ", listed(option.choices, [](const std::string& choice) { return choice; }));
  } else if (!std::holds_alternative<bool>(value)) {
    const auto* whole = std::get_if<std::int64_t>(&value);
    const double number = whole ? static_cast<double>(*whole) : std::get<double>(value);
    require(number >= option.minimum && number <= option.maximum, given, ": must be from ", option.minimum, " to ",
            option.maximum);
  }
  return value;
}

}  // namespace

const Coder& published_coder(const std::string& name) {
  for (const Coder& coder : coders()) {
    if (is_published(coder) && coder.info.name == name) return coder;
  }
  require(!published_methods().empty(), "method='", name,
          "': only the whole library, ondelet::ondelet, has the published methods");
  throw ArgumentError(text("method='", name, "': must be one of ",
                           listed(published_methods(), [](const MethodInfo& method) { return method.name; })));
}

MethodOptions completed_options(const MethodInfo& method, const MethodOptions& given) {
  MethodOptions options;
  for (const OptionInfo& option : method.options) {
    const auto found = given.find(option.name);
    options[option.name] = found == given.end() ? option.default_value : checked_value(option, found->second);
  }
  for (const auto& [name, value] : given) {
    if (options.count(name) > 0) continue;
    const std::string known = listed(method.options, [](const OptionInfo& option) { return option.name; });
    throw ArgumentError(
        text("method '", method.name, "' has no option '", name, "': it has ", known.empty() ? "none" : known));
  }
  return options;
}

}  // namespace api

std::vector<MethodInfo> published_methods() {
  std::vector<MethodInfo> methods;
  for (const container::Coder& coder : api::coders()) {
    if (api::is_published(coder)) methods.push_back(coder.info);
  }
  return methods;
}

}  // namespace ondelet
