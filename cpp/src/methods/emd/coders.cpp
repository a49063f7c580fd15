#include "methods/emd/coders.hpp"

#include <algorithm>
#include <cmath>
#include <locale>
#include <sstream>

#include "base/check.hpp"
#include "methods/emd/composition.hpp"
#include "methods/options.hpp"
#include "methods/stream.hpp"

namespace ondelet::methods {
namespace {

using Options = std::vector<OptionInfo>;

constexpr int kFirstId = 32;

/// The options that can be set for each mode, and the names of their lists.
constexpr std::pair<const char*, const char*> kModeLists[] = {{"levels", "mode_levels"},
                                                              {"block", "mode_blocks"},
                                                              {"threshold", "mode_thresholds"},
                                                              {"zero_zone", "mode_zero_zones"}};

const OptionInfo* find_option(const Options& options, const std::string& name) {
  const auto found =
      std::find_if(options.begin(), options.end(), [&](const OptionInfo& each) { return each.name == name; });
  return found == options.end() ? nullptr : &*found;
}

// In the order of their enumerations.
const std::vector<std::string> kCodes = {"range", "huffman", "fixed"};
const std::vector<std::string> kEnvelopes = {"thin-plate", "thin-plate-local", "triangle-cubic"};
const std::vector<std::string> kScans = {"threshold", "zigzag"};
const std::vector<std::string> kSplines = {"auto", "smooth", "local"};

struct Method {
  const char* name;
  const char* summary;
  Composition composition;
  Options own_options;
};

const std::vector<Method>& table() {
  static const std::vector<Method> kMethods = [] {
    const OptionInfo zone =
        real_option("zero_zone", "Extrema up to this many grey levels do not count for the empiquency.", 10, 0, 255);
    const OptionInfo threshold =
        real_option("threshold", "DCT coefficients below this are dropped; 0 leaves it to the target.", 0, 0, 65536);
    const OptionInfo scan = choice_option(
        "scan", "Drop each coefficient under the threshold, or cut the zigzag scan after the last one over it.",
        kScans);
    const Options extrema = {
        real_option("zero_zone", "Extrema up to this many grey levels are not sent; 0 leaves it to the target.", 0, 0,
                    255),
        choice_option("spline",
                      "Smooth is the thin-plate spline (up to 32768 points) or a signal's cubic; local is "
                      "triangle-cubic or Hermite; auto chooses for each mode.",
                      kSplines),
        integer_option("passes", "Rounds that add the extrema of the remaining error; the thesis has none.", 8, 0, 64)};
    const Options blocks = {
        integer_option("block", "The side of a block, a power of two; 0 chooses it for each mode.", 0, 0, 32),
        flag_option("dc", "Keep each block's DC beside its largest coefficient.", true)};
    const auto all = [](const ComponentCoder& coder) { return Composition{Split::all_modes, coder, coder}; };
    const auto alone = [](const ComponentCoder& coder) { return Composition{Split::none, coder, coder}; };
    // A method's id is its place here.
    return std::vector<Method>{
        {"emd-entropy",
         "The modes, quantised and entropy coded (Linderhed 2004, section 6.1).",
         all(pixel_coder()),
         {}},
        {"emd-extrema", "The extrema of the modes, joined by splines (Linderhed 2004, section 6.2).",
         all(extrema_coder()), extrema},
        {"emd-dct", "One or two DCT coefficients for each block of each mode (Linderhed 2004, section 6.3).",
         all(block_dct_coder()), blocks},
        {"emd-dct-threshold",
         "The large coefficients of each mode's DCT (Linderhed 2004, section 6.4).",
         all(whole_dct_coder()),
         {threshold, scan}},
        {"emd-vs",
         "The modes, variably sampled and entropy coded (Linderhed 2004, chapter 8).",
         all(sample_coder()),
         {zone}},
        {"vsdctemd",
         "The modes, variably sampled and coded by DCT (Linderhed 2004, section 9.1).",
         all(sample_dct_coder()),
         {zone, threshold}},
        {"vsdctemd-dct",
         "The first mode by VSDCTEMD and its residue by threshold DCT (Linderhed 2004, section 9.2).",
         {Split::first_mode, sample_dct_coder(), whole_dct_coder()},
         {zone, threshold, scan}},
        {"vs-entropy",
         "The image, sampled by its first mode's empiquency and entropy coded (Linderhed 2004, section 10.2).",
         alone(sample_coder()),
         {zone}},
        {"vsdct",
         "The image, sampled by its first mode's empiquency and coded by DCT (Linderhed 2004, section 10.3).",
         alone(sample_dct_coder()),
         {zone, threshold}}};
  }();
  return kMethods;
}

Options options_of(const Method& method) {
  Options options = method.own_options;
  options.push_back(integer_option(
      "levels", "Levels of each component's quantiser, from 2 up; 0 leaves the step to the target.", 0, 0, 65536));
  options.push_back(
      choice_option("code", "The adaptive range coder, or the thesis's Huffman or fixed-length code.", kCodes));
  options.push_back(flag_option("lagrangian", "Choose by rate and distortion what the thesis sets by rule.", true));
  if (method.composition.split != Split::none) {
    options.push_back(flag_option("feedback", "Each component also codes the error of the coarser ones.", true));
  }
  if (method.composition.split == Split::all_modes) {
    options.push_back(
        integer_option("imfs", "The most modes to sift; 0 is as many as there are.", 0, 0, kMaxComponents - 1));
  }
  options.push_back(choice_option("envelope", "The envelope that the encoder sifts an image with.", kEnvelopes));
  for (const auto& [name, list] : kModeLists) {
    if (method.composition.split == Split::none || find_option(options, name) == nullptr) continue;
    const std::string help =
        text("In place of ", name, ", a list from the finest mode on; the last serves all the rest.");
    options.push_back({list, help, std::string(), 0, 0, {}});
  }
  return options;
}

EmdSettings settings_of(const MethodOptions& options) {
  EmdSettings settings;
  const auto has = [&](const char* name) { return options.count(name) > 0; };
  settings.code = static_cast<Code>(choice_of(options, "code", kCodes));
  settings.envelope =
      static_cast<Envelope>(static_cast<int>(Envelope::thin_plate) + choice_of(options, "envelope", kEnvelopes));
  settings.lagrangian = flag_of(options, "lagrangian");
  settings.levels = integer_of(options, "levels");
  if (has("feedback")) settings.feedback = flag_of(options, "feedback");
  if (has("imfs")) settings.imfs = integer_of(options, "imfs");
  if (has("zero_zone")) settings.zero_zone = real_of(options, "zero_zone");
  if (has("threshold")) settings.threshold = real_of(options, "threshold");
  if (has("scan")) settings.scan = static_cast<Scan>(choice_of(options, "scan", kScans));
  if (has("spline")) settings.spline = static_cast<SplineChoice>(choice_of(options, "spline", kSplines));
  if (has("passes")) settings.passes = integer_of(options, "passes");
  if (has("block")) settings.block = integer_of(options, "block");
  if (has("dc")) settings.dc = flag_of(options, "dc");
  require(settings.levels != 1, "levels=1: must be 0, or at least 2");
  require((settings.block & (settings.block - 1)) == 0, "block=", settings.block, ": must be 0 or a power of two");
  return settings;
}

/// The numbers of a list such as "64,16,8", each of the type and within the range of the option that it stands for.
std::vector<OptionValue> parse_list(const std::string& name, const std::string& list, const OptionInfo& option) {
  const bool whole = std::holds_alternative<std::int64_t>(option.default_value);
  std::vector<OptionValue> values;
  std::istringstream stream(list + ",");
  stream.imbue(std::locale::classic());
  while (!list.empty() && stream.peek() != std::char_traits<char>::eof()) {
    double value = 0;
    char comma = 0;
    stream >> value >> comma;
    require(stream && comma == ',' && value >= option.minimum && value <= option.maximum &&
                (!whole || value == std::floor(value)),
            name, "=", list, ": must be ", whole ? "integers" : "numbers", " from ", option.minimum, " to ",
            option.maximum, ", with commas between them");
    if (whole) {
      values.emplace_back(static_cast<std::int64_t>(value));
    } else {
      values.emplace_back(value);
    }
  }
  return values;
}

/// The settings of each mode, as `encode_components` takes them.
std::vector<EmdSettings> mode_settings(const Method& method, const container::EncodeJob& job) {
  const Options declared = options_of(method);
  const int imfs = method.composition.split == Split::all_modes ? integer_of(job.options, "imfs") : 1;
  const std::size_t most = imfs > 0 ? imfs + 1 : kMaxComponents;
  std::vector<MethodOptions> options = {job.options};
  std::string fixing;
  for (const auto& [name, list] : kModeLists) {
    const OptionInfo* option = find_option(declared, name);
    if (option != nullptr && option->name != "zero_zone") fixing += (fixing.empty() ? "" : " or ") + option->name;
    if (job.options.count(list) == 0) continue;
    const std::vector<OptionValue> values = parse_list(list, text_of(job.options, list), *option);
    if (values.empty()) continue;
    require(job.options.at(name) == option->default_value, list, " takes the place of ", name, ": give only one");
    require(values.size() <= most, list, " has ", values.size(), " entries, for at most ", most - 1,
            " modes and a residue");
    options.resize(std::max(options.size(), values.size()), MethodOptions(options.back()));
    for (std::size_t k = 0; k < options.size(); ++k) options[k][name] = values[std::min(k, values.size() - 1)];
  }
  std::vector<EmdSettings> settings(options.size());
  std::transform(options.begin(), options.end(), settings.begin(), settings_of);
  // With a target, these options stand and the search moves what they leave open.
  const bool is_fixed =
      std::all_of(settings.begin(), settings.end(), [](const EmdSettings& each) { return each.fixes_quality(); });
  check_target(job, is_fixed && job.target == container::Target::fixed, (fixing + " for every mode").c_str());
  return settings;
}

template <int place>
container::Coder row() {
  const Method& method = table()[place];
  return lossy_method(
      kFirstId + place, {method.name, method.summary, options_of(method)},
      [](const container::EncodeJob& job, const TaskContext& context) {
        return encode_components(table()[place].composition, mode_settings(table()[place], job), job, context);
      },
      [](const container::DecodeJob& job, const TaskContext& context) {
        decode_components(table()[place].composition, job, context);
      });
}

}  // namespace

std::vector<container::Coder> emd_coders() {
  return {row<0>(), row<1>(), row<2>(), row<3>(), row<4>(), row<5>(), row<6>(), row<7>(), row<8>()};
}

std::vector<MethodOptions> emd_components(int id, const container::DecodeJob& job, ByteView piece,
                                          const TaskContext& context) {
  return describe_components(table().at(id - kFirstId).composition, job, piece, context);
}

}  // namespace ondelet::methods
