#include "base/check.hpp"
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

const Model& built_in_model(ModelId id) {
  switch (id) {
    case ModelId::fast:
      return read_once<kFastModel, sizeof kFastModel>();
    case ModelId::normal:
      return read_once<kDefaultModel, sizeof kDefaultModel>();
    case ModelId::best:
      return read_once<kBestModel, sizeof kBestModel>();
  }
  throw DecodeError(text("the file needs lossy model ", static_cast<int>(id), ", which this release does not have"));
}

}  // namespace ondelet::codec::lossy
