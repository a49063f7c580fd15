#pragma once

// The sections that a reader may skip. Their contents are the pieces of a stream that comes before the images'.

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "container/coder.hpp"
#include "ondelet/codec.hpp"

namespace ondelet::container {

constexpr std::uint64_t kPaddingTag = 0;

struct Sections {
  std::vector<std::uint64_t> tags;
  Pieces contents;
};

/// One section for each entry. Refuses reserved keys, and text that is not UTF-8.
Sections sections_of(const Metadata& metadata);
Metadata read_metadata(const std::vector<std::uint64_t>& tags, const PieceSource& contents);

/// What the package keeps beside an array for its own use, such as the rest of the file that it came from.
using Attachments = std::map<std::string, Bytes>;
void add_attachments(const Attachments& attachments, Sections& sections);
Attachments read_attachments(const std::vector<std::uint64_t>& tags, const PieceSource& contents);

}  // namespace ondelet::container
