#include "container/parts.hpp"

#include <algorithm>

namespace ondelet::container {

PartGrid::PartGrid(const Header& header)
    : axes_(header.axes()),
      sides_(*header.part_sides),
      down_(ceil_div(axes_.rows, sides_.rows)),
      across_(ceil_div(axes_.cols, sides_.cols)) {}

Part PartGrid::part(Index number) const {
  const Index first_image = number / (down_ * across_) * sides_.images;
  const Index top = number / across_ % down_ * sides_.rows;
  const Index left = number % across_ * sides_.cols;
  return {first_image,
          std::min(sides_.images, axes_.images - first_image),
          {top, left, std::min(sides_.rows, axes_.rows - top), std::min(sides_.cols, axes_.cols - left)}};
}

std::vector<Index> PartGrid::shape_of(Index number) const {
  const Part own = part(number);
  std::vector<Index> shape = {own.images, own.area.rows, own.area.cols};
  if (axes_.channel) shape.push_back(axes_.channels);
  return shape;
}

std::string PartGrid::where(Index number) const {
  const Part own = part(number);
  return text(" (in part ", number, ", which starts at image ", own.first_image, ", row ", own.area.top, ", column ",
              own.area.left, ")");
}

StreamPlace first_place(Header header) {
  if (header.part_sides) {
    const PartGrid grid(header);
    header.shape = grid.shape_of(0);
    header.channel_axis = grid.channel_axis();
    header.part_sides.reset();
  }
  return header.place(0);
}

}  // namespace ondelet::container
