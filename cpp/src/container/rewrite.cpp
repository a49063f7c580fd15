#include "container/rewrite.hpp"

#include "container/stream_reader.hpp"
#include "container/writer.hpp"

namespace ondelet::container {
namespace {

void check_is_one_array(const File& file) {
  if (const auto fault = file.length_fault()) check_bitstream(false, fault->c_str());
  require(file.header().further_sizes.empty(), "a file that has further arrays cannot be part of another");
}

Sections sections_in(const File& file) { return {file.section_tags(), read_stream(file, StreamReader::kSections)}; }

Bytes rewritten(const File& file, const Header& header, Sections sections) {
  check_is_one_array(file);
  require(!header.part_sides, "a file in parts cannot be written again");
  std::vector<Pieces> streams(header.stream_count());
  for (Index number = 0; number < header.stream_count(); ++number) streams[number] = read_stream(file, number);
  return write_file(header, std::move(sections), std::move(streams));
}

}  // namespace

Bytes amended(ByteView file, const Attachments& attachments, std::optional<Palette> palette) {
  const File opened(file);
  Header header = opened.header();
  if (palette) {
    header.palette = std::move(palette);
    require(has_sound_palette(header), "a palette needs lossless indices without channels, and from 1 to ",
            kMaxPaletteEntries, " entries; both must be bool, uint8 or uint16");
  }
  Sections sections = sections_in(opened);
  add_attachments(attachments, sections);
  return rewritten(opened, header, std::move(sections));
}

Bytes without_sections(ByteView file) {
  const File opened(file);
  return rewritten(opened, opened.header(), {});
}

Bytes join_series(const std::vector<ByteView>& files) {
  require(!files.empty(), "a file needs a main array");
  if (static_cast<Index>(files.size()) > kMaxSeries) {
    throw LimitError(text("a file holds at most ", kMaxSeries, " arrays, not ", files.size()));
  }
  const File main(files[0]);
  Header header = main.header();
  for (auto file = files.begin() + 1; file != files.end(); ++file) {
    check_is_one_array(File(*file));
    header.further_sizes.push_back(file->size);
  }
  Bytes joined = rewritten(main, header, sections_in(main));
  for (auto file = files.begin() + 1; file != files.end(); ++file) {
    joined.insert(joined.end(), file->data, file->data + file->size);
  }
  return joined;
}

}  // namespace ondelet::container
