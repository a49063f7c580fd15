#include "api/encode/transfer.hpp"

#include <algorithm>
#include <string_view>

namespace ondelet::api {
namespace {

using container::Transfer;

std::optional<std::string_view> entry_named(const Metadata& metadata, const char* key) {
  const auto entry = metadata.find(key);
  const Bytes* bytes = entry == metadata.end() ? nullptr : std::get_if<Bytes>(&entry->second);
  if (bytes == nullptr) return std::nullopt;
  return std::string_view(reinterpret_cast<const char*>(bytes->data()), bytes->size());
}

std::string_view field_at(std::string_view bytes, std::uint64_t offset, std::uint64_t size) {
  return offset > bytes.size() || size > bytes.size() - offset ? std::string_view() : bytes.substr(offset, size);
}

/// Big-endian, and 0 if it is not all there.
std::uint64_t number_at(std::string_view bytes, std::uint64_t offset, int size) {
  std::uint64_t number = 0;
  for (const char byte : field_at(bytes, offset, size)) number = number << 8 | static_cast<std::uint8_t>(byte);
  return number;
}

/// From the code points of ITU-T H.273.
std::optional<ColorSignal> signal_of_codes(std::string_view codes) {
  const bool is_bt2020 = number_at(codes, 0, 1) == 9;
  switch (number_at(codes, 1, 1)) {
    case 0:
    case 2:
      return std::nullopt;
    case 1:
    case 4:
    case 5:
    case 6:
    case 7:
    case 13:
    case 14:
    case 15:
      return ColorSignal{Transfer::srgb, is_bt2020};
    case 16:
      return ColorSignal{Transfer::pq, is_bt2020};
    case 18:
      return ColorSignal{Transfer::hlg, is_bt2020};
    default:
      return ColorSignal{Transfer::unknown, is_bt2020};
  }
}

Transfer transfer_of_gamma(double gamma) { return gamma >= 1.7 && gamma <= 2.7 ? Transfer::srgb : Transfer::unknown; }

std::string_view icc_tag(std::string_view profile, std::string_view name) {
  constexpr std::uint64_t kTable = 132;
  constexpr std::uint64_t kEntryBytes = 12;
  const std::uint64_t count = std::min<std::uint64_t>(number_at(profile, kTable - 4, 4), profile.size() / kEntryBytes);
  for (std::uint64_t entry = kTable; entry < kTable + count * kEntryBytes; entry += kEntryBytes) {
    if (field_at(profile, entry, 4) != name) continue;
    return field_at(profile, number_at(profile, entry + 4, 4), number_at(profile, entry + 8, 4));
  }
  return {};
}

Transfer transfer_of_curve(std::string_view curve) {
  const auto number = [&](std::uint64_t offset, int size) {
    return static_cast<double>(number_at(curve, offset, size));
  };
  if (field_at(curve, 0, 4) == "para") return transfer_of_gamma(number(12, 4) / 65536);
  const std::uint64_t count = field_at(curve, 0, 4) == "curv" ? number_at(curve, 8, 4) : 0;
  if (count <= 1) return transfer_of_gamma(count == 1 ? number(12, 2) / 256 : 1);
  // Gammas from 1.7 to 2.7 take a half to about these.
  const double middle = (number(12 + (count - 1) / 2 * 2, 2) + number(12 + count / 2 * 2, 2)) / 2 / 65535;
  return middle >= 0.15 && middle <= 0.31 ? Transfer::srgb : Transfer::unknown;
}

ColorSignal signal_of_profile(std::string_view profile) {
  if (field_at(profile, 16, 4) != "RGB ") return {};
  if (const auto signal = signal_of_codes(field_at(icc_tag(profile, "cicp"), 8, 4))) return *signal;
  return {transfer_of_curve(icc_tag(profile, "gTRC")), false};
}

}  // namespace

std::optional<ColorSignal> color_signal_of(const Metadata& metadata) {
  if (const auto signal = signal_of_codes(entry_named(metadata, "png:cICP").value_or(""))) return signal;
  if (const auto profile = entry_named(metadata, "icc")) return signal_of_profile(*profile);
  if (entry_named(metadata, "png:sRGB")) return ColorSignal{Transfer::srgb, false};
  const std::uint64_t inverse_gamma = number_at(entry_named(metadata, "png:gAMA").value_or(""), 0, 4);
  if (inverse_gamma == 0) return std::nullopt;
  return ColorSignal{transfer_of_gamma(1e5 / static_cast<double>(inverse_gamma)), false};
}

}  // namespace ondelet::api
