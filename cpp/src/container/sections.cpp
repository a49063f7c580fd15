#include "container/sections.hpp"

#include <string>

#include "container/bytes.hpp"
#include "container/limits.hpp"

namespace ondelet::container {
namespace {

constexpr std::uint64_t kBytesEntryTag = 2;
constexpr std::uint64_t kTextEntryTag = 4;
constexpr const char* kReservedPrefix = "ondelet:";

ByteView bytes_of(const std::string& string) {
  return {reinterpret_cast<const std::uint8_t*>(string.data()), static_cast<Index>(string.size())};
}

/// By table 3-7 of the Unicode standard: no overlong form, no surrogate and nothing past U+10FFFF.
bool is_utf8(const std::string& string) {
  constexpr char32_t kMin[] = {0, 0x80, 0x800, 0x10000};
  for (auto next = string.begin(); next != string.end();) {
    const auto lead = static_cast<std::uint8_t>(*next++);
    if (lead < 0x80) continue;
    const int more = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
    if (lead < 0xC0 || lead >= 0xF8 || string.end() - next < more) return false;
    char32_t point = lead & (0x3F >> more);
    for (int i = 0; i < more; ++i, ++next) {
      if ((*next & 0xC0) != 0x80) return false;
      point = point << 6 | (*next & 0x3F);
    }
    if (point < kMin[more] || point > 0x10FFFF || (point >= 0xD800 && point < 0xE000)) return false;
  }
  return true;
}

void check_entry(const std::string& key, const std::string* as_text) {
  require(is_utf8(key), "metadata has a key that is not UTF-8");
  require(key.rfind(kReservedPrefix, 0) != 0, "metadata has the key '", key, "': keys that start with '",
          kReservedPrefix, "' are reserved");
  require(as_text == nullptr || is_utf8(*as_text), "metadata['", key,
          "']: text must be UTF-8; give other bytes as Bytes");
}

void read_entry(std::uint64_t tag, ByteReader reader, Metadata& metadata) {
  const ByteView key = reader.take(reader.bounded(0, kMaxMetadataBytes, "a metadata key is too long"));
  const ByteView value = reader.rest();
  auto& entry = metadata[std::string(key.data, key.data + key.size)];
  if (tag == kTextEntryTag) {
    entry = std::string(value.data, value.data + value.size);
  } else {
    entry = Bytes(value.data, value.data + value.size);
  }
}

}  // namespace

Sections sections_of(const Metadata& metadata) {
  Sections sections;
  Index total = 0;
  for (const auto& [key, value] : metadata) {
    const auto* as_text = std::get_if<std::string>(&value);
    check_entry(key, as_text);
    const ByteView content = as_text ? bytes_of(*as_text) : ByteView(std::get<Bytes>(value));
    ByteWriter writer;
    writer.varint(key.size());
    writer.append(bytes_of(key));
    total += writer.size() + content.size;
    if (total > kMaxMetadataBytes) {
      throw LimitError(text("a file holds at most ", kMaxMetadataBytes, " bytes of metadata"));
    }
    writer.append(content);
    sections.tags.push_back(as_text ? kTextEntryTag : kBytesEntryTag);
    sections.contents.push_back(writer.finish());
  }
  return sections;
}

Metadata read_metadata(const std::vector<std::uint64_t>& tags, const PieceSource& contents) {
  Metadata metadata;
  for (Index i = 0; i < contents.count(); ++i) {
    if (tags[i] != kBytesEntryTag && tags[i] != kTextEntryTag) continue;
    const std::optional<Bytes> content = contents.read(i);
    if (!content) continue;
    try {
      read_entry(tags[i], ByteReader(*content), metadata);
    } catch (const DecodeError&) {
      contents.reject(i, "its key runs past its end");
    }
  }
  return metadata;
}

}  // namespace ondelet::container
