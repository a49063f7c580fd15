// What releases promise of ondelet/emd.hpp, beside what surface_test.cpp holds. Lines may be added, and never changed.

#include <catch2/catch.hpp>
#include <cmath>
#include <ondelet/emd.hpp>

namespace ondelet {
namespace {

TEST_CASE("assisted sifting, spectra and textures keep their declarations") {
  using View = PlaneView<const double>;
  using Output = PlaneView<double>;
  using Image = Plane<double>;
  using Threads = const Execution&;
  static_assert(
      std::is_same_v<decltype(ceemdan), Decomposition(View, const EmdOptions&, const EnsembleOptions&, Threads)>);
  static_assert(
      std::is_same_v<decltype(masked_emd), Decomposition(View, const EmdOptions&, const MaskOptions&, Threads)>);
  static_assert(std::is_same_v<decltype(hilbert_into), void(View, Output, Output, Output, double, Threads)>);
  static_assert(std::is_same_v<decltype(log_hilbert_spectrum), Image(View, View, Index, Index, double, double)>);
  static_assert(std::is_same_v<decltype(zero_faint_oscillations), Image(View, Layout, double, Threads)>);
  static_assert(std::is_same_v<decltype(local_orientation), Image(View, Threads)>);

  const MaskOptions usual;
  CHECK((usual.frequencies.empty() && usual.amplitude == 1 && usual.phases == 4));
  const MaskOptions masks{{0.25}, 0.5, 3};
  CHECK((masks.frequencies[0] == 0.25 && masks.amplitude == 0.5 && masks.phases == 3));

  const Image flat(3, 8, 1);
  Image amplitude(3, 8);
  Image phase(3, 8);
  Image frequency(3, 8);
  hilbert_into(flat, amplitude, phase, frequency);
  CHECK(std::abs(amplitude(2, 7) - 1) < 1e-12);
  CHECK((ceemdan(flat).imfs.empty() && masked_emd(flat).imfs.empty()));
  CHECK(zero_faint_oscillations(flat, Layout::image, 2)(1, 1) == 0);
  CHECK(local_orientation(flat)(1, 1) == 0);
}

}  // namespace
}  // namespace ondelet
