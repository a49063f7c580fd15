// Decodes each NAME.ond of a folder and compares it with NAME.npy. It also encodes the default coders' pictures again
// and prints the new files' hashes, which have to be the same on every CPU.

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <iterator>
#include <map>
#include <string>

#include "base/samples.hpp"
#include "ondelet/codec.hpp"

namespace ondelet {
namespace {

namespace fs = std::filesystem;

Bytes contents(const fs::path& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw Error("cannot read " + path.string());
  return {std::istreambuf_iterator<char>(file), {}};
}

// Version 1 of the format gives the header's length in bytes 8 and 9.
Bytes samples_of_npy(const Bytes& npy) { return {npy.begin() + 10 + npy.at(8) + 256 * npy.at(9), npy.end()}; }

bool within_one(const Decoded& decoded, const Bytes& expected) {
  return visit_sample_type(decoded.type, [&](auto zero) {
    const auto value = [](const std::uint8_t& first) {
      return static_cast<double>(load_sample<decltype(zero)>(&first));
    };
    for (std::size_t i = 0; i < expected.size(); i += sizeof zero) {
      if (std::abs(value(decoded.samples[i]) - value(expected[i])) > 1) return false;
    }
    return true;
  });
}

void print_new_hash(const Decoded& decoded, const Info& facts, Effort effort, int turn) {
  EncodeOptions options;
  options.channel_axis = facts.channel_axis;
  options.color = facts.color;
  options.bit_depth = facts.bit_depth;
  options.nodata = facts.nodata;
  options.max_error = facts.max_error;
  options.effort = effort;
  options.relative_error = facts.relative_error;
  options.max_sigmas = facts.max_sigmas;
  options.photon_noise = facts.photon_noise;
  options.allow_drift = facts.max_error && facts.method == "lossy";
  if (!facts.max_error && !facts.relative_error && !facts.max_sigmas) {
    const bool is_picture = size_of(facts.type) <= 2 && !is_float(facts.type) && !facts.nodata;
    if (turn / 3 % 3 == 0) options.psnr = 35;
    if (turn / 3 % 3 == 1) options.max_bytes = 200 + decoded.samples.size() / 8;
    if (turn / 3 % 3 == 2) (is_picture ? options.quality : options.psnr) = 60;
  }
  const Bytes file = encode(decoded.view(), options);
  std::cout << ' ' << file.size() << ':' << std::hash<std::string>()({file.begin(), file.end()});
}

bool is_fastest(const fs::path& path) { return path.stem().string().find(".fastest-") != std::string::npos; }

bool check(fs::path path, int turn) try {
  const Bytes file = contents(path);
  const Info facts = info(file);
  const Decoded decoded = decode(file);
  const Bytes expected = samples_of_npy(contents(path.replace_extension(".npy")));
  // A published method may rebuild its pixels in floating point.
  const bool published = facts.method != "exact" && facts.method != "lossy";
  const bool good = published && !facts.lossless
                        ? decoded.samples.size() == expected.size() && within_one(decoded, expected)
                        : decoded.samples == expected;
  if (!good) throw Error("other pixels than those stored");
  std::cout << path.stem().string();
  // Emulation is slow, so each file gets one effort and one target, and the files between them get all.
  if (!published)
    print_new_hash(decoded, facts, is_fastest(path) ? Effort::fastest : static_cast<Effort>(turn % 3), turn);
  std::cout << '\n';
  return true;
} catch (const Error& error) {
  std::cerr << path.stem().string() << ": " << error.what() << '\n';
  return false;
}

}  // namespace
}  // namespace ondelet

int main(int count, char** arguments) {
  // Of two files with one name, that of the first folder counts.
  std::map<std::filesystem::path, std::filesystem::path> paths;
  for (int i = 1; i < count; ++i) {
    for (const auto& entry : std::filesystem::directory_iterator(arguments[i])) {
      if (entry.path().extension() == ".ond") paths.emplace(entry.path().filename(), entry.path());
    }
  }
  std::size_t good = 0;
  int turns[2] = {};
  for (const auto& [name, path] : paths) good += ondelet::check(path, turns[ondelet::is_fastest(path)]++) ? 1 : 0;
  std::cerr << good << " of " << paths.size() << " files give their pixels on " << ondelet::cpu_level() << '\n';
  return good == paths.size() && good > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
