#pragma once

// Files made from other files, without decoding them.

#include <optional>
#include <vector>

#include "container/header.hpp"
#include "container/sections.hpp"

namespace ondelet::container {

/// The same file with attachments and, if there is one, a palette that its samples index. It must have one array.
Bytes amended(ByteView file, const Attachments& attachments, std::optional<Palette> palette);

/// The same file without metadata or attachments. It must have one array.
Bytes without_sections(ByteView file);

/// One file whose main array is the first file's, and whose further arrays are the others'. Each must have one array.
Bytes join_series(const std::vector<ByteView>& files);

}  // namespace ondelet::container
