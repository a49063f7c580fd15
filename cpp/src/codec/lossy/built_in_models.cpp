#include "codec/lossy/model.hpp"

namespace ondelet::codec::lossy {
namespace {

// The build turns each file of models/ into a list of numbers.
constexpr std::uint8_t kFastModel[] = {
#include "lossy_fast.inc"
};
constexpr std::uint8_t kDefaultModel[] = {
#include "lossy_default.inc"
};
constexpr std::uint8_t kBestModel[] = {
#include "lossy_best.inc"
};

template <const std::uint8_t* bytes, Index size>
const Model& read_once() {
  static const Model model = read_model({bytes, size});
  return model;
}

}  // namespace

const Model& built_in_model(int id) {
  if (id == 0) return read_once<kFastModel, sizeof kFastModel>();
  return id == 1 ? read_once<kDefaultModel, sizeof kDefaultModel>() : read_once<kBestModel, sizeof kBestModel>();
}

}  // namespace ondelet::codec::lossy
