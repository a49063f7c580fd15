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

template <const auto& bytes>
const Model& read_once() {
  static const Model model = read_model({bytes, sizeof bytes});
  return model;
}

}  // namespace

const Model& built_in_model(int id) {
  return id == 0 ? read_once<kFastModel>() : id == 1 ? read_once<kDefaultModel>() : read_once<kBestModel>();
}

}  // namespace ondelet::codec::lossy
