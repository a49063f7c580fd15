// What releases promise of the CWT, the DCT, complex coefficients, photon noise and the like. Lines may be added, and
// never changed.

#include <catch2/catch.hpp>
#include <cmath>
#include <ondelet/cwt.hpp>
#include <ondelet/dct.hpp>
#include <ondelet/denoise.hpp>
#include <ondelet/lifting_design.hpp>
#include <ondelet/upscale.hpp>

namespace ondelet {
namespace {

using std::optional;
using std::vector;
using Doubles = vector<double>;
using Complex = std::complex<double>;
using In = const ArrayView&;
using Out = const MutableArrayView&;
using Run = const Execution&;

/// The function has exactly this type, and links.
template <class Signature>
void declared(Signature* function) {
  Signature* volatile used = function;
  CHECK(used != nullptr);
}

template <class Signature, class Class>
void declared(Signature Class::* method) {
  Signature Class::* volatile used = method;
  CHECK(used != nullptr);
}

/// The fields have exactly these types.
template <class... Types, class... Fields>
void typed(const Fields&... /*fields*/) {
  STATIC_REQUIRE((std::is_same_v<Types, Fields> && ...));
}

TEST_CASE("the CWT, the DCT and wavelet functions keep their declarations") {
  using W = ContinuousWavelet;
  declared<W(const Doubles&, const Doubles&, double, double)>(W::from_samples);
  declared<bool() const>(&W::is_complex);
  declared<double() const>(&W::center_frequency);
  declared<Index(double) const>(&W::reach);
  declared<vector<Complex>(double, Index) const>(&W::filter);
  declared<void(In, Out, const CwtOptions&, Run)>(cwt);
  const CwtOptions continuous{W("morl", 8), {2}, true};
  typed<W, Doubles, bool>(continuous.wavelet, continuous.scales, continuous.complex);
  CHECK((CwtOptions().wavelet.center_frequency() == 1 && !CwtOptions().complex));

  declared<void(In, Out, const DctOptions&, Run)>(dct);
  const DctOptions cosine{{0}, 8, true, false};
  typed<vector<int>, optional<Index>, bool, bool>(cosine.axes, cosine.block, cosine.inverse, cosine.complex);
  CHECK((cosine.inverse && !DctOptions().block && !DctOptions().inverse && !DctOptions().complex));

  declared<WaveletFunctions(const Wavelet&, int)>(wavelet_functions);
  const WaveletFunctions f = wavelet_functions(Wavelet("db2"));
  typed<Doubles, Doubles, Doubles, Doubles, Doubles>(f.x, f.phi, f.psi, f.dual_phi, f.dual_psi);
  CHECK(f.x.size() == 3 * 256 + 1);
}

TEST_CASE("further parts of the transforms keep their declarations") {
  using C = Coefficients;
  declared<optional<std::size_t>(int, std::string_view) const>(&C::find);
  declared<C(In, Run) const>(&C::repeat);
  declared<C(const Doubles&, C::Shrinkage) const>(&C::threshold_bands);
  declared<C(In, const DwtOptions&, UpscaleMethod, Run)>(dwt_with_prediction);
  declared<Doubles(const vector<PlaneView<const double>>&, const vector<PlaneView<const std::uint8_t>>&, Index)>(
      masked_autocorrelation);
  typed<vector<std::string>, bool>(DirectionletOptions().bands, DirectionletOptions().complex);
  CHECK(!(DwtOptions().complex || PacketOptions().complex || DirectionletOptions().complex ||
          DirectionalLiftingOptions().complex));
  STATIC_REQUIRE(static_cast<int>(DirectionletOptions::Kind::sequence) == 5);
  STATIC_REQUIRE(static_cast<int>(DirectionletOptions::Kind::unbalanced_details) == 6);
}

TEST_CASE("further parts of restoration keep their declarations") {
  const DenoiseOptions options;
  typed<optional<Wavelet>, DenoisePrior, optional<PhotonNoise>, bool, bool>(
      options.wavelet, options.prior, options.photon_noise, options.estimate_photon_noise, options.volume);
  CHECK(!(options.wavelet || options.photon_noise || options.estimate_photon_noise || options.volume));
  CHECK((options.prior == DenoisePrior::spike_and_slab && static_cast<int>(DenoisePrior::jeffreys) == 1));
  const PhotonNoise noise{2, 3, 4};
  CHECK((noise.gain == 2 && noise.offset == 3 && noise.read_noise == 4));
  declared<PhotonNoise(In)>(PhotonNoise::estimate);
  declared<const optional<PhotonNoise>&() const>(&NoiseModel::photon_noise);
  declared<Index() const>(&NoiseModel::slices);
  declared<void(In, Out, int, SamplingModel, Run)>(downscale_with_alpha);
  CHECK(!(UpscaleOptions().alpha || HintOptions().alpha || HintsInfo().alpha));
  STATIC_REQUIRE(static_cast<int>(SamplingModel::cdf53) == 3);
}

TEST_CASE("an array of std::complex is transformed as it lies") {
  const vector<Complex> x{{1, 2}, {3, -4}};
  DwtOptions options;
  options.wavelet = Wavelet("haar");
  options.complex = true;
  const Coefficients c = dwt({x.data(), SampleType::float64, {2, 2}, {}}, options);
  CHECK(!c.find(2, "H"));
  const ArrayView high = c.data(c.find(1, "H").value_or(0));
  CHECK(std::abs(*static_cast<const Complex*>(high.data) - (x[0] - x[1]) / std::sqrt(2.0)) < 1e-12);
  CHECK_THROWS_AS(c.repeat({x.data(), SampleType::float64, {4}, {}}), ArgumentError);

  vector<Complex> out(2);
  dct({x.data(), SampleType::float64, {2, 2}, {}}, {out.data(), SampleType::float64, {2, 2}, {}},
      {{}, {}, false, true});
  CHECK(std::abs(out[0] - (x[0] + x[1]) / std::sqrt(2.0)) < 1e-12);
  CHECK_THROWS_AS(dct({x.data(), SampleType::float64, {4}, {}}, {out.data(), SampleType::float32, {4}, {}}),
                  ArgumentError);
}

}  // namespace
}  // namespace ondelet
