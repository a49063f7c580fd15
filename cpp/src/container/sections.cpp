#include "container/sections.hpp"

#include <string>

#include "container/bytes.hpp"
#include "container/limits.hpp"

namespace ondelet::container {
namespace {

constexpr std::uint64_t kBytesEntryTag = 2;
constexpr std::uint64_t kTextEntryTag = 4;

ByteView bytes_of(const std::string& string) {
  return {reinterpret_cast<const std::uint8_t*>(string.data()), static_cast<Index>(string.size())};
}

}  // namespace

Sections sections_of(const Metadata& metadata) {
  Sections sections;
  Index total = 0;
  for (const auto& [key, value] : metadata) {
    const auto* as_text = std::get_if<std::string>(&value);
    const ByteView content = as_text ? bytes_of(*as_text) : ByteView(std::get<Bytes>(value));
    ByteWriter writer;
    writer.varint(key.size());
    writer.append(bytes_of(key));
    total += writer.size() + content.size;
    if (total > kMostMetadataBytes) {
      throw LimitError(text("a file holds at most ", kMostMetadataBytes, " bytes of metadata"));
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
    ByteReader reader(*content);
    const ByteView key = reader.take(reader.bounded(0, kMostMetadataBytes, "a metadata key is too long"));
    const ByteView value = reader.rest();
    auto& entry = metadata[std::string(key.data, key.data + key.size)];
    if (tags[i] == kTextEntryTag) {
      entry = std::string(value.data, value.data + value.size);
    } else {
      entry = Bytes(value.data, value.data + value.size);
    }
  }
  return metadata;
}

}  // namespace ondelet::container
