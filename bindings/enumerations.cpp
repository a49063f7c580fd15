// Python's name for each enumerator. ondelet/_choices.py reads these, so neither side depends on the other's order.

#include <initializer_list>

#include "ondelet/denoise.hpp"
#include "ondelet/emd.hpp"
#include "ondelet/transforms.hpp"
#include "ondelet/upscale.hpp"
#include "support.hpp"

namespace ondelet::bindings {
namespace {

struct Enumerator {
  template <class Enum>
  Enumerator(const char* its_name, Enum value) : name(its_name), number(static_cast<int>(value)) {}

  const char* name;
  int number;
};

}  // namespace

py::dict enumerations() {
  py::dict all;
  const auto add = [&](const char* type, std::initializer_list<Enumerator> enumerators) {
    py::dict numbers;
    for (const Enumerator& each : enumerators) numbers[each.name] = each.number;
    all[type] = numbers;
  };
  add("Effort",
      {{"fast", Effort::fast}, {"default", Effort::normal}, {"best", Effort::best}, {"fastest", Effort::fastest}});
  add("Tune", {{"psnr", Tune::psnr}, {"visual", Tune::visual}});
  add("Color", {{"grey", Color::grey},
                {"grey-alpha", Color::grey_alpha},
                {"rgb", Color::rgb},
                {"rgba", Color::rgba},
                {"cmyk", Color::cmyk},
                {"channels", Color::channels}});
  add("Mode", {{"whole-sample", Mode::whole_sample},
               {"half-sample", Mode::half_sample},
               {"circular", Mode::circular},
               {"zero", Mode::zero},
               {"constant", Mode::constant},
               {"symmetric", Mode::symmetric},
               {"reflect", Mode::reflect},
               {"periodic", Mode::periodic},
               {"smooth", Mode::smooth},
               {"antisymmetric", Mode::antisymmetric},
               {"antireflect", Mode::antireflect},
               {"periodization", Mode::periodization}});
  {
    using E = LiftingStep::Kind;
    add("LiftingStep::Kind", {{"predict", E::predict}, {"update", E::update}});
  }
  {
    using E = Coefficients::Shrinkage;
    add("Coefficients::Shrinkage", {{"soft", E::soft}, {"hard", E::hard}});
  }
  {
    using E = Cost::Kind;
    add("Cost::Kind", {{"entropy", E::entropy},
                       {"histogram", E::histogram},
                       {"log-energy", E::log_energy},
                       {"lp", E::lp},
                       {"rate-distortion", E::rate_distortion}});
  }
  {
    using E = PacketOptions::Search;
    add("PacketOptions::Search", {{"best", E::best}, {"full", E::full}, {"greedy", E::greedy}});
  }
  {
    using E = PacketOptions::Model;
    add("PacketOptions::Model", {{"gaussian", E::gaussian}, {"laplacian", E::laplacian}});
  }
  {
    using E = DirectionalLiftingOptions::Interpolation;
    add("DirectionalLiftingOptions::Interpolation",
        {{"lagrange", E::lagrange}, {"adaptive", E::adaptive}, {"cubic", E::cubic}, {"switched", E::switched}});
  }
  {
    using E = DirectionletOptions::Kind;
    add("DirectionletOptions::Kind", {{"anisotropic", E::anisotropic},
                                      {"fully-separable", E::fully_separable},
                                      {"cyclic", E::cyclic},
                                      {"unbalanced", E::unbalanced},
                                      {"digital-lines", E::digital_lines},
                                      {"sequence", E::sequence},
                                      {"unbalanced-details", E::unbalanced_details}});
  }
  add("DenoiseMethod", {{"combined", DenoiseMethod::combined},
                        {"smooth", DenoiseMethod::smooth},
                        {"oriented", DenoiseMethod::oriented},
                        {"undecimated", DenoiseMethod::undecimated},
                        {"threshold", DenoiseMethod::threshold}});
  add("DenoisePrior", {{"spike-and-slab", DenoisePrior::spike_and_slab}, {"jeffreys", DenoisePrior::jeffreys}});
  add("SamplingModel", {{"average", SamplingModel::average},
                        {"decimate", SamplingModel::decimate},
                        {"cdf9/7", SamplingModel::cdf97},
                        {"cdf5/3", SamplingModel::cdf53}});
  add("UpscaleMethod", {{"quadratic", UpscaleMethod::quadratic},
                        {"quadratic-global", UpscaleMethod::quadratic_global},
                        {"bilinear", UpscaleMethod::bilinear},
                        {"bicubic", UpscaleMethod::bicubic},
                        {"zero-fill", UpscaleMethod::zero_fill}});
  add("HintMethod", {{"block", HintMethod::block}, {"context", HintMethod::context}});
  add("InitialEstimate", {{"bicubic", InitialEstimate::bicubic},
                          {"wavelet", InitialEstimate::wavelet},
                          {"spline", InitialEstimate::spline}});
  add("Envelope", {{"cubic", Envelope::cubic},
                   {"hermite", Envelope::hermite},
                   {"thin-plate", Envelope::thin_plate},
                   {"thin-plate-local", Envelope::thin_plate_local},
                   {"triangle-cubic", Envelope::triangle_cubic}});
  add("StopRule", {{"rms", StopRule::rms}, {"max", StopRule::max}, {"fixed", StopRule::fixed}});
  return all;
}

}  // namespace ondelet::bindings
