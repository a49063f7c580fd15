#include "container/sections.hpp"

#include <string>

#include "container/bytes.hpp"
#include "container/limits.hpp"

namespace ondelet::container {
namespace {

constexpr std::uint64_t kBytesEntryTag = 2;
constexpr std::uint64_t kTextEntryTag = 4;
constexpr std::uint64_t kAttachmentTag = 6;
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

Bytes entry_of(const std::string& key, ByteView value) {
  ByteWriter writer;
  writer.varint(key.size());
  writer.append(bytes_of(key));
  writer.append(value);
  return writer.finish();
}

/// Calls `visit(key, value)` if the section is sound.
template <class Visit>
void read_entry(const PieceSource& contents, Index section, Visit visit) {
  const std::optional<Piece> content = contents.read(section);
  if (!content) return;
  try {
    ByteReader reader(content->view());
    const ByteView key = reader.take(reader.bounded(0, kMaxMetadataBytes, "a metadata key is too long"));
    visit(std::string(key.data, key.data + key.size), reader.rest());
  } catch (const DecodeError&) {
    contents.reject(section, "its key runs past its end");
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
    total += varint_size(key.size()) + bytes_of(key).size + content.size;
    if (total > kMaxMetadataBytes) {
      throw LimitError(text("a file holds at most ", kMaxMetadataBytes, " bytes of metadata"));
    }
    sections.tags.push_back(as_text ? kTextEntryTag : kBytesEntryTag);
    sections.contents.push_back(entry_of(key, content));
  }
  return sections;
}

Metadata read_metadata(const std::vector<std::uint64_t>& tags, const PieceSource& contents) {
  Metadata metadata;
  for (Index i = 0; i < contents.count(); ++i) {
    if (tags[i] != kBytesEntryTag && tags[i] != kTextEntryTag) continue;
    read_entry(contents, i, [&](const std::string& key, ByteView value) {
      if (tags[i] == kTextEntryTag) {
        metadata[key] = std::string(value.data, value.data + value.size);
      } else {
        metadata[key] = Bytes(value.data, value.data + value.size);
      }
    });
  }
  return metadata;
}

void add_attachments(const Attachments& attachments, Sections& sections) {
  for (const auto& [key, value] : attachments) {
    sections.tags.push_back(kAttachmentTag);
    sections.contents.push_back(entry_of(key, value));
  }
  Offset total = 0;
  for (const Bytes& content : sections.contents) total += static_cast<Offset>(content.size());
  if (total > kMaxPieceBytes) throw LimitError(text("an array has at most ", kMaxPieceBytes, " bytes beside it"));
}

Attachments read_attachments(const std::vector<std::uint64_t>& tags, const PieceSource& contents) {
  Attachments attachments;
  for (Index i = 0; i < contents.count(); ++i) {
    if (tags[i] != kAttachmentTag) continue;
    read_entry(contents, i, [&](const std::string& key, ByteView value) {
      attachments[key] = Bytes(value.data, value.data + value.size);
    });
  }
  return attachments;
}

}  // namespace ondelet::container
