#include "base/check.hpp"
#include "codec/lossy/model.hpp"

#ifdef __EMSCRIPTEN__
/// Copies a model's file to `bytes` unless that is null, and gives its size, or 0 if the host has yet to fetch it.
extern "C" __attribute__((import_module("host"), import_name("model"))) int host_model(int id, std::uint8_t* bytes);
#endif

namespace ondelet::codec::lossy {
namespace {

// The build turns each file of models/ into a list of numbers.
constexpr std::uint8_t kModel0[] = {
#include "lossy_0.inc"
};
constexpr std::uint8_t kModel1[] = {
#include "lossy_1.inc"
};
[[maybe_unused]] constexpr std::uint8_t kModel2[] = {
#include "lossy_2.inc"
};
constexpr std::uint8_t kModel3[] = {
#include "lossy_3.inc"
};
constexpr std::uint8_t kModel4[] = {
#include "lossy_4.inc"
};
[[maybe_unused]] constexpr std::uint8_t kModel5[] = {
#include "lossy_5.inc"
};

template <const std::uint8_t* bytes, Index size>
const Model& read_once() {
  static const Model model = read_model({bytes, size});
  return model;
}

#ifdef __EMSCRIPTEN__
/// The best effort's models would more than double a page's download, and few files need them.
template <int id>
const Model& best_model() {
  static const Model model = [] {
    Bytes file(host_model(id, nullptr));
    check_bitstream(!file.empty(), "the file's model has not been fetched");
    host_model(id, file.data());
    return read_model(file);
  }();
  return model;
}
#else
template <int id>
const Model& best_model() {
  return id == 2 ? read_once<kModel2, sizeof kModel2>() : read_once<kModel5, sizeof kModel5>();
}
#endif

}  // namespace

const Model& built_in_model(ModelId id) {
  switch (id) {
    case ModelId::fast_0:
      return read_once<kModel0, sizeof kModel0>();
    case ModelId::normal_0:
      return read_once<kModel1, sizeof kModel1>();
    case ModelId::best_0:
      return best_model<2>();
    case ModelId::fast:
      return read_once<kModel3, sizeof kModel3>();
    case ModelId::normal:
      return read_once<kModel4, sizeof kModel4>();
    case ModelId::best:
      return best_model<5>();
  }
  throw DecodeError(text("the file needs lossy model ", static_cast<int>(id), ", which this release does not have"));
}

}  // namespace ondelet::codec::lossy
