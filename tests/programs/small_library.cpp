// Linked to ondelet::decoder, and with ENCODES to ondelet::codec: each reads the default coders' stored files by
// itself, and refuses the others by naming the library that reads them.

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <iterator>
#include <string>

#include "ondelet/codec.hpp"

namespace {

bool is_handled(const std::filesystem::path& path) {
  const std::string family = path.stem().stem().string();
  const bool is_default = family == "exact" || family == "lossy" || family == "container";
  std::ifstream stream(path, std::ios::binary);
  const ondelet::Bytes file{std::istreambuf_iterator<char>(stream), {}};
  try {
    [[maybe_unused]] const ondelet::Decoded decoded = ondelet::decode(file);
#ifdef ENCODES
    if (ondelet::decode(ondelet::encode(decoded.view())).samples != decoded.samples) return false;
#endif
    return is_default;
  } catch (const ondelet::DecodeError& error) {
    return !is_default && std::string(error.what()).find("ondelet::ondelet") != std::string::npos;
  }
}

}  // namespace

int main(int count, char** arguments) {
  int handled = 0;
  for (const auto& entry : std::filesystem::directory_iterator(count > 1 ? arguments[1] : ".")) {
    if (entry.path().extension() != ".ond") continue;
    if (!is_handled(entry.path())) {
      std::cerr << entry.path() << " is not handled as it should be\n";
      return EXIT_FAILURE;
    }
    ++handled;
  }
  return handled > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
