// Decoding an array that is stored in parts: each part that is needed is decoded as the file that it is.

#include <algorithm>

#include "api/decode/decoding.hpp"
#include "container/parts.hpp"

namespace ondelet::api {
namespace {

/// The samples of the reduced image that are centred in `area`.
Rect centred_in(const Rect& area, int reduce) {
  const Index top = halved(area.top, reduce);
  const Index left = halved(area.left, reduce);
  return {top, left, halved(area.bottom(), reduce) - top, halved(area.right(), reduce) - left};
}

}  // namespace

Damage Decoding::decode_parts(const Destination& out, const TaskContext& context) const {
  const container::PartGrid grid(file_.header());
  const container::PartSides& sides = grid.sides();
  const Axes axes = file_.header().axes();
  std::vector<bool> wanted(ceil_div(axes.images, sides.images));
  for (Index image = 0; image < out.count; ++image) wanted[out.source_of(image) / sides.images] = true;

  std::vector<Index> numbers;
  for (Index number = 0; number < grid.count(); ++number) {
    const container::Part part = grid.part(number);
    const bool meets = !centred_in(part.area, selection_.reduce()).intersected(selection_.region()).empty();
    if (meets && wanted[part.first_image / sides.images]) numbers.push_back(number);
  }

  Damage damage;
  const auto share = [&](std::size_t done) { return static_cast<double>(done) / static_cast<double>(numbers.size()); };
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    try {
      for (const std::string& line : decode_part(grid, numbers[i], out, context.part(share(i), share(i + 1)))) {
        damage.push_back(line + grid.where(numbers[i]));
      }
    } catch (const DecodeError& error) {
      throw DecodeError(error.what() + grid.where(numbers[i]));
    }
  }
  return damage;
}

Damage Decoding::decode_part(const container::PartGrid& grid, Index number, const Destination& out,
                             const TaskContext& context) const {
  const container::Part part = grid.part(number);
  const Rect& region = selection_.region();
  const Rect own = centred_in(part.area, selection_.reduce());
  const Rect area = own.intersected(region);

  MemoryBudget memory = memory_.share(1);
  memory.reserve(checked_product(std::min(part.images, out.count), sizeof(Index)));
  std::vector<Index> sources;
  sources.reserve(std::min(part.images, out.count));
  for (Index image = 0; image < part.images; ++image) {
    if (out.image(part.first_image + image)) sources.push_back(image);
  }
  const Destination within{static_cast<Index>(sources.size()), [&](Index i) { return sources[i]; },
                           [&](Index image) {
                             std::optional<MutableImageView> view = out.image(part.first_image + image);
                             if (view) view = view->crop(area.shifted(-region.top, -region.left));
                             return view;
                           }};

  DecodeOptions options = options_;
  options.index.clear();
  options.region = area.shifted(-own.top, -own.left);
  try {
    const container::File file(file_, grid, number);
    describe(file.header());
    Decoding decoding(file, options);
    decoding.memory_.reserve(options.max_memory - memory.left());
    decoding.checks_everything_ = checks_everything_;
    return decoding.decode_into(within, context);
  } catch (const DecodeError& error) {
    if (!options_.partial) throw;
    for (Index layer = 0; layer < shown_.layer_count(); ++layer) {
      const container::StreamPlace place = shown_.place_of_layer(layer);
      for (const Index image : sources) fill_lost(place.format, place.view_of(*within.image(image)));
    }
    // That the file is cut short is told once, for all the parts that this took.
    return file_.holds_part(number) ? Damage{text("lost (", error.what(), ")")} : Damage();
  }
}

}  // namespace ondelet::api
