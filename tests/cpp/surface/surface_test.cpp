// What releases promise of the C++ API. Most of it is checked by the compiler. Lines may be added here, and never
// changed: a new field goes at the end of its struct, and a new enumerator at the end of its list.

#include <catch2/catch.hpp>
#include <ondelet/codec.hpp>
#include <ondelet/denoise.hpp>
#include <ondelet/emd.hpp>
#include <ondelet/lifting_design.hpp>
#include <ondelet/transforms.hpp>
#include <ondelet/upscale.hpp>

namespace ondelet {
namespace {

using std::optional;
using std::string;
using std::vector;
using Doubles = vector<double>;
using Shape = vector<Index>;
using Samples = PlaneView<const double>;
using In = const ArrayView&;
using Out = const MutableArrayView&;
using Run = const Execution&;

template <class A, class B>
constexpr bool kSame = std::is_same_v<A, B>;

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

template <class T>
auto is_empty(const T& container, int /*preferred*/) -> decltype(container.empty()) {
  return container.empty();
}
template <class T>
bool is_empty(const T& /*other*/, long /*otherwise*/) {
  return true;
}

/// A member, and whether it starts with the value that is promised.
template <class Struct, class T>
struct Field {
  T Struct::* member;
  bool has_default;
};

/// A field of exactly the type T that starts as `value`.
template <class T, class Struct, class Value>
Field<Struct, T> field(T Struct::* member, const Value& value) {
  const Struct object{};
  return {member, object.*member == T(value)};
}

/// One that starts as zero or empty, or is of a type whose own fields are checked elsewhere.
template <class T, class Struct>
Field<Struct, T> field(T Struct::* member) {
  const Struct object{};
  if constexpr (std::is_constructible_v<bool, T>) {
    return {member, !(object.*member)};
  } else {
    return {member, is_empty(object.*member, 0)};
  }
}

/// The struct's own fields begin with these and have no other between them, so that braces keep their meaning.
template <class Struct, class... T>
void begins_with(const Field<Struct, T>&... fields) {
  INFO(typeid(Struct).name());
  const Struct object{};
  std::size_t end = 0;
  int number = 0;
  const auto next = [&](const auto& value, std::size_t alignment, bool has_default) {
    INFO("field " << number);
    const auto offset = reinterpret_cast<std::uintptr_t>(&value) - reinterpret_cast<std::uintptr_t>(&object);
    CHECK(has_default);
    CHECK((number++ == 0 || (offset >= end && offset < end + alignment)));
    end = offset + sizeof value;  // NOLINT(bugprone-sizeof-expression): a field may be a pointer
  };
  (next(object.*fields.member, alignof(T), fields.has_default), ...);
  static_assert(std::is_aggregate_v<Struct>);
}

template <class Enum>
void numbered(std::initializer_list<Enum> enumerators, int number = 0) {
  for (const Enum enumerator : enumerators) CHECK(static_cast<int>(enumerator) == number++);
}

TEST_CASE("arrays, planes, errors and execution") {
  static_assert(kSame<Index, std::ptrdiff_t> && kSame<Bytes, vector<std::uint8_t>>);
  using T = SampleType;
  numbered({T::boolean, T::uint8, T::int8, T::uint16, T::int16, T::uint32, T::int32, T::uint64, T::int64, T::float16,
            T::float32, T::float64});
  numbered({Color::grey, Color::grey_alpha, Color::rgb, Color::rgba, Color::cmyk, Color::channels});
  numbered({Effort::fast, Effort::normal, Effort::best});
  numbered({Tune::psnr, Tune::visual});
  declared<Index(T)>(size_of);
  declared<bool(T)>(is_float);
  declared<bool(T)>(is_signed_integer);
  static_assert(size_of(T::int16) == 2 && is_float(T::float16) && is_signed_integer(T::int8));

  static_assert(std::is_convertible_v<const Bytes&, ByteView> &&
                std::is_constructible_v<ByteView, const std::uint8_t*, Index>);
  static_assert(kSame<decltype(ByteView().data), const std::uint8_t*> && kSame<decltype(ByteView().size), Index>);
  static_assert(kSame<ArrayView, BasicArrayView<const void>> && kSame<MutableArrayView, BasicArrayView<void>>);
  begins_with(field<const void*>(&ArrayView::data), field<T>(&ArrayView::type, T::uint8),
              field<Shape>(&ArrayView::shape), field<Shape>(&ArrayView::strides));

  begins_with(field<Index>(&Rect::top), field<Index>(&Rect::left), field<Index>(&Rect::rows),
              field<Index>(&Rect::cols));
  declared<Index() const>(&Rect::bottom);
  declared<Index() const>(&Rect::right);
  declared<bool() const>(&Rect::empty);
  declared<Rect(Index) const>(&Rect::grown);
  declared<Rect(Index, Index) const>(&Rect::shifted);
  declared<Rect(const Rect&) const>(&Rect::intersected);

  using View = PlaneView<double>;
  begins_with(field<double*>(&View::data), field<Index>(&View::rows), field<Index>(&View::cols),
              field<Index>(&View::stride));
  declared<double*(Index) const>(&View::row);
  declared<double&(Index, Index) const>(&View::operator());
  declared<Index() const>(&View::size);
  declared<bool() const>(&View::empty);
  declared<View(const Rect&) const>(&View::crop);

  using Owner = Plane<double>;
  static_assert(std::is_default_constructible_v<Owner> && std::is_move_assignable_v<Owner> &&
                std::is_constructible_v<Owner, Index, Index> && std::is_constructible_v<Owner, Index, Index, double>);
  static_assert(std::is_convertible_v<View, Samples> && std::is_convertible_v<Owner&, View> &&
                std::is_convertible_v<const Owner&, Samples>);
  declared<Owner(Samples)>(Owner::copy_of);
  for (const auto method : {&Owner::rows, &Owner::cols, &Owner::stride, &Owner::size}) declared<Index() const>(method);
  declared<double*(Index)>(&Owner::row);
  declared<const double*(Index) const>(&Owner::row);
  declared<double&(Index, Index)>(&Owner::operator());
  declared<const double&(Index, Index) const>(&Owner::operator());
  declared<View()>(&Owner::view);
  declared<Samples() const>(&Owner::view);

  static_assert(std::is_convertible_v<Error*, std::runtime_error*> && std::is_convertible_v<ArgumentError*, Error*> &&
                std::is_convertible_v<DecodeError*, Error*> && std::is_convertible_v<LimitError*, Error*> &&
                std::is_convertible_v<Cancelled*, Error*>);
  static_assert(std::is_constructible_v<DecodeError, string> && std::is_default_constructible_v<Cancelled>);

  struct Own : Executor {
    void submit(std::function<void()> /*task*/) override {}
  };
  static_assert(!std::is_abstract_v<Own> && std::has_virtual_destructor_v<Executor>);
  begins_with(field<int>(&Execution::threads), field<Executor*>(&Execution::executor),
              field<std::function<void(double)>>(&Execution::progress),
              field<std::function<bool()>>(&Execution::cancelled));
  declared<std::string_view()>(cpu_level);
}

TEST_CASE("compression") {
  static_assert(kSame<Number, std::variant<std::int64_t, std::uint64_t, double>> && kSame<Damage, vector<string>>);
  static_assert(kSame<Metadata, std::map<string, std::variant<Bytes, string>>>);
  static_assert(kSame<OptionValue, std::variant<bool, std::int64_t, double, string>>);
  static_assert(kSame<MethodOptions, std::map<string, OptionValue>>);
  begins_with(field<string>(&OptionInfo::name), field<string>(&OptionInfo::help),
              field<OptionValue>(&OptionInfo::default_value), field<double>(&OptionInfo::minimum),
              field<double>(&OptionInfo::maximum), field<vector<string>>(&OptionInfo::choices));
  begins_with(field<string>(&MethodInfo::name), field<string>(&MethodInfo::summary),
              field<vector<OptionInfo>>(&MethodInfo::options));
  declared<vector<MethodInfo>()>(published_methods);

  using E = EncodeOptions;
  begins_with(field<optional<double>>(&E::quality), field<optional<double>>(&E::bpp),
              field<optional<Index>>(&E::max_bytes), field<optional<double>>(&E::psnr),
              field<optional<double>>(&E::max_error), field<Effort>(&E::effort, Effort::normal),
              field<optional<Tune>>(&E::tune), field<string>(&E::method), field<MethodOptions>(&E::method_options),
              field<optional<int>>(&E::channel_axis, kAutoChannelAxis), field<optional<Color>>(&E::color),
              field<optional<int>>(&E::bit_depth), field<optional<Number>>(&E::nodata), field<Metadata>(&E::metadata),
              field<Execution>(&E::execution));
  begins_with(field<Index>(&Range::first), field<Index>(&Range::count, 1), field<Index>(&Range::step, 1));
  using D = DecodeOptions;
  begins_with(field<vector<Range>>(&D::index), field<optional<Rect>>(&D::region), field<int>(&D::reduce),
              field<bool>(&D::partial), field<Index>(&D::max_memory, Index{1} << 32), field<Execution>(&D::execution));
  using Tile = std::array<Index, 3>;
  begins_with(field<Shape>(&Info::shape), field<SampleType>(&Info::type, SampleType::uint8),
              field<optional<int>>(&Info::channel_axis), field<Color>(&Info::color, Color::grey),
              field<int>(&Info::bit_depth, 8), field<string>(&Info::method), field<bool>(&Info::lossless),
              field<optional<double>>(&Info::max_error), field<optional<Number>>(&Info::nodata),
              field<int>(&Info::format_version), field<Tile>(&Info::tile, Tile{1, 1, 1}));
  begins_with(field<SampleType>(&Decoded::type, SampleType::uint8), field<Shape>(&Decoded::shape),
              field<Bytes>(&Decoded::samples), field<Damage>(&Decoded::damage));
  declared<ArrayView() const>(&Decoded::view);

  static_assert(kSame<Reader::ReadAt, std::function<void(Index, std::uint8_t*, Index)>>);
  static_assert(kSame<Reader::Allocate, std::function<MutableArrayView(const Shape&)>>);
  static_assert(std::is_constructible_v<Reader, ByteView> && std::is_constructible_v<Reader, const Bytes&> &&
                std::is_constructible_v<Reader, Bytes> && std::is_constructible_v<Reader, Index, Reader::ReadAt> &&
                std::is_copy_assignable_v<Reader>);
  declared<const Info&() const>(&Reader::info);
  declared<Metadata(bool) const>(&Reader::metadata);
  declared<Shape(const D&) const>(&Reader::shape);
  declared<Decoded(const D&) const>(&Reader::decode);
  declared<Damage(Out, const D&) const>(&Reader::decode_into);
  declared<Damage(const Reader::Allocate&, const D&) const>(&Reader::decode_with);
  declared<Bytes(In, const E&)>(encode);
  declared<Decoded(ByteView, const D&)>(decode);
  declared<Info(ByteView)>(info);
  declared<Damage(ByteView, Run)>(verify);
  declared<Damage(Index, Reader::ReadAt, Run)>(verify);
  declared<double(In, In, optional<double>, Run)>(psnr);
}

TEST_CASE("wavelets and their design") {
  using Kind = LiftingStep::Kind;
  numbered({Kind::predict, Kind::update});
  numbered({Mode::whole_sample, Mode::half_sample, Mode::circular, Mode::zero, Mode::constant, Mode::symmetric,
            Mode::reflect, Mode::periodic, Mode::smooth, Mode::antisymmetric, Mode::antireflect, Mode::periodization});
  numbered({UpdateDesign::first, UpdateDesign::second, UpdateDesign::third}, 1);
  begins_with(field<Kind>(&LiftingStep::kind, Kind::predict), field<int>(&LiftingStep::offset),
              field<Doubles>(&LiftingStep::taps));
  begins_with(field<vector<LiftingStep>>(&Lifting::steps), field<double>(&Lifting::low_gain, 1),
              field<double>(&Lifting::high_gain, 1));
  begins_with(field<Doubles>(&FilterBank::dec_lo), field<Doubles>(&FilterBank::dec_hi),
              field<Doubles>(&FilterBank::rec_lo), field<Doubles>(&FilterBank::rec_hi));
  begins_with(field<double>(&VaryingUpdate::threshold, 50), field<double>(&VaryingUpdate::background, 0.125),
              field<double>(&VaryingUpdate::foreground, 0.03125));

  static_assert(std::is_constructible_v<Wavelet, std::string_view> && std::is_copy_assignable_v<Wavelet>);
  declared<Wavelet(Lifting)>(Wavelet::from_lifting);
  declared<Wavelet(FilterBank)>(Wavelet::from_filters);
  declared<Wavelet(const Doubles&, const Doubles&)>(Wavelet::from_low_pass);
  declared<Wavelet(const VaryingUpdate&)>(Wavelet::space_varying);
  declared<vector<string>()>(Wavelet::names);
  declared<const string&() const>(&Wavelet::name);
  declared<const FilterBank&() const>(&Wavelet::filters);
  declared<const optional<Lifting>&() const>(&Wavelet::lifting);
  declared<const optional<VaryingUpdate>&() const>(&Wavelet::varying_update);
  declared<bool() const>(&Wavelet::is_orthogonal);
  declared<Mode() const>(&Wavelet::mode);

  declared<Doubles(const Doubles&, Index)>(ar_autocorrelation);
  declared<Doubles(const vector<Samples>&, Index)>(image_autocorrelation);
  declared<Doubles(const Doubles&, int)>(fit_ar);
  declared<Wavelet(const Doubles&, int, const optional<Wavelet>&)>(design_predict);
  declared<Wavelet(const Doubles&, UpdateDesign, int, const optional<Wavelet>&)>(design_update);
}

TEST_CASE("transforms") {
  begins_with(field<Index>(&Direction::x), field<Index>(&Direction::y));
  begins_with(field<Rect>(&Segment::area), field<vector<Direction>>(&Segment::directions));
  begins_with(field<Index>(&SlopeMap::rows), field<Index>(&SlopeMap::cols),
              field<vector<std::int8_t>>(&SlopeMap::quarters));
  begins_with(field<SlopeMap>(&LevelSlopes::horizontal), field<SlopeMap>(&LevelSlopes::vertical));
  begins_with(field<int>(&Choices::levels), field<optional<Mode>>(&Choices::mode),
              field<vector<string>>(&Choices::tree), field<vector<Segment>>(&Choices::segments),
              field<vector<LevelSlopes>>(&Choices::slopes), field<double>(&Choices::smoothness));
  begins_with(field<string>(&Band::name), field<int>(&Band::level), field<double>(&Band::norm, 1),
              field<bool>(&Band::low));

  using C = Coefficients;
  static_assert(std::is_copy_constructible_v<C> && std::is_copy_assignable_v<C> &&
                std::is_nothrow_move_constructible_v<C>);
  numbered({C::Shrinkage::soft, C::Shrinkage::hard});
  declared<const Shape&() const>(&C::shape);
  declared<SampleType() const>(&C::type);
  declared<Index() const>(&C::size);
  declared<const Choices&() const>(&C::choices);
  declared<const vector<Band>&() const>(&C::bands);
  declared<MutableArrayView(std::size_t)>(&C::data);
  declared<ArrayView(std::size_t) const>(&C::data);
  declared<Shape(std::size_t) const>(&C::positions);
  declared<void(Out, Run) const>(&C::inverse);
  declared<C(Index) const>(&C::keep_largest);
  declared<C(double, C::Shrinkage) const>(&C::threshold);

  using S = SeparableOptions;
  using P = PacketOptions;
  static_assert(std::is_base_of_v<S, DwtOptions> && std::is_base_of_v<S, P>);
  begins_with(field<Wavelet>(&S::wavelet), field<optional<int>>(&S::levels), field<vector<int>>(&S::axes),
              field<optional<Mode>>(&S::mode));
  begins_with(field<bool>(&DwtOptions::integer), field<bool>(&DwtOptions::undecimated));
  numbered({Cost::Kind::entropy, Cost::Kind::histogram, Cost::Kind::log_energy, Cost::Kind::lp,
            Cost::Kind::rate_distortion});
  begins_with(field<Cost::Kind>(&Cost::kind, Cost::Kind::entropy), field<double>(&Cost::p, 1),
              field<double>(&Cost::step, 1), field<optional<double>>(&Cost::lagrangian));
  numbered({P::Search::best, P::Search::full, P::Search::greedy});
  numbered({P::Model::gaussian, P::Model::laplacian});
  begins_with(field<P::Search>(&P::search, P::Search::best), field<Cost>(&P::cost),
              field<std::function<double(In)>>(&P::custom_cost), field<P::Model>(&P::model, P::Model::laplacian),
              field<double>(&P::margin, 0.01), field<optional<vector<string>>>(&P::tree));

  using D = DirectionletOptions;
  using L = DirectionalLiftingOptions;
  using Steps = std::array<int, 2>;
  static_assert(std::is_base_of_v<ImageOptions, D> && std::is_base_of_v<ImageOptions, L>);
  begins_with(field<optional<int>>(&ImageOptions::levels), field<optional<int>>(&ImageOptions::channel_axis));
  numbered(
      {D::Kind::anisotropic, D::Kind::fully_separable, D::Kind::cyclic, D::Kind::unbalanced, D::Kind::digital_lines});
  declared<vector<Direction>()>(axis_directions);
  const vector<Direction> axes = D().directions;
  const bool along_axes = axes.size() == 2 && axes[0].x == 1 && axes[0].y == 0 && axes[1].x == 0 && axes[1].y == 1;
  begins_with(field<Wavelet>(&D::wavelet), field<D::Kind>(&D::kind, D::Kind::anisotropic),
              Field<D, vector<Direction>>{&D::directions, along_axes}, field<Steps>(&D::steps, Steps{2, 1}),
              field<bool>(&D::undecimated), field<vector<Segment>>(&D::segments), field<bool>(&D::adaptive),
              field<int>(&D::depth, 3), field<optional<double>>(&D::threshold));
  numbered({L::Interpolation::lagrange, L::Interpolation::adaptive});
  begins_with(field<Wavelet>(&L::wavelet), field<Index>(&L::block, 16),
              field<L::Interpolation>(&L::interpolation, L::Interpolation::lagrange),
              field<optional<std::array<double, 2>>>(&L::lagrangian), field<optional<double>>(&L::smoothness),
              field<optional<vector<LevelSlopes>>>(&L::slopes));
  CHECK((S().wavelet.name() == "cdf9/7" && D().wavelet.name() == "cdf9/7" && L().wavelet.name() == "cdf5/3"));

  declared<C(In, const DwtOptions&, Run)>(dwt);
  declared<C(In, const P&, Run)>(packets);
  declared<C(In, const D&, Run)>(directionlets);
  declared<C(In, const L&, Run)>(directional_lifting);
}

TEST_CASE("restoration") {
  using D = DenoiseOptions;
  numbered({DenoiseMethod::combined, DenoiseMethod::smooth, DenoiseMethod::oriented, DenoiseMethod::undecimated,
            DenoiseMethod::threshold});
  begins_with(field<Doubles>(&D::sigma), field<optional<ArrayView>>(&D::noise),
              field<Effort>(&D::effort, Effort::normal), field<optional<DenoiseMethod>>(&D::method));
  static_assert(std::is_constructible_v<NoiseModel, In> && std::is_constructible_v<NoiseModel, In, D, Run> &&
                std::is_copy_assignable_v<NoiseModel>);
  begins_with(field<Index>(&NoiseModel::Window::image), field<Rect>(&NoiseModel::Window::area));
  declared<vector<NoiseModel::Window>(Index, Index, Index)>(NoiseModel::windows);
  declared<double() const>(&NoiseModel::sigma);
  declared<Index() const>(&NoiseModel::overlap);
  declared<Index() const>(&NoiseModel::alignment);
  declared<Effort() const>(&NoiseModel::effort);
  declared<void(In, Out, Run) const>(&NoiseModel::denoise);
  declared<Bytes() const>(&NoiseModel::save);
  declared<NoiseModel(ByteView)>(NoiseModel::load);
  declared<void(In, Out, const D&, Run)>(denoise);

  using Model = SamplingModel;
  using Method = UpscaleMethod;
  using Q = QuadraticOptions;
  using U = UpscaleOptions;
  using H = HintOptions;
  numbered({Model::average, Model::decimate, Model::cdf97});
  numbered({Method::quadratic, Method::quadratic_global, Method::bilinear, Method::bicubic, Method::zero_fill});
  numbered({HintMethod::block, HintMethod::context});
  numbered({InitialEstimate::bicubic, InitialEstimate::wavelet, InitialEstimate::spline});
  begins_with(field<double>(&Bounds::lowest), field<double>(&Bounds::highest));
  begins_with(field<optional<double>>(&Q::correlation), field<vector<ArrayView>>(&Q::examples),
              field<optional<Bounds>>(&Q::bounds), field<Method>(&Q::initial, Method::bicubic),
              field<int>(&Q::iterations, 4), field<int>(&Q::patch, 6), field<int>(&Q::window, 10),
              field<optional<double>>(&Q::distance), field<double>(&Q::energy), field<double>(&Q::smoothness));
  begins_with(field<int>(&U::factor, 2), field<Model>(&U::model, Model::average),
              field<Method>(&U::method, Method::quadratic), field<Q>(&U::quadratic));
  begins_with(field<Model>(&H::model, Model::average), field<HintMethod>(&H::method, HintMethod::block),
              field<optional<Index>>(&H::max_bytes), field<optional<int>>(&H::size), field<int>(&H::taps, 7),
              field<InitialEstimate>(&H::initial, InitialEstimate::bicubic), field<bool>(&H::quantize, true));
  begins_with(field<int>(&HintsInfo::factor, 2), field<Model>(&HintsInfo::model, Model::average),
              field<Index>(&HintsInfo::rows), field<Index>(&HintsInfo::cols));
  declared<void(In, Out, int, Model, Run)>(downscale);
  declared<void(In, Out, const U&, Run)>(upscale);
  declared<Bytes(In, In, const H&, Run)>(upscale_hints);
  declared<HintsInfo(In, ByteView)>(hints_info);
  declared<void(In, ByteView, Out, Run)>(upscale_with_hints);
}

TEST_CASE("empirical modes") {
  using Image = Plane<double>;
  using O = EmdOptions;
  using E = EnsembleOptions;
  using D = Decomposition;
  using A = AnalyticSignals;
  numbered(
      {Envelope::cubic, Envelope::hermite, Envelope::thin_plate, Envelope::thin_plate_local, Envelope::triangle_cubic});
  numbered({StopRule::rms, StopRule::max, StopRule::fixed});
  numbered({Layout::signals, Layout::image});
  begins_with(field<Envelope>(&O::envelope, Envelope::cubic), field<StopRule>(&O::stop, StopRule::rms),
              field<optional<double>>(&O::tolerance), field<optional<int>>(&O::max_sifts),
              field<optional<int>>(&O::max_imfs));
  begins_with(field<int>(&E::trials, 100), field<double>(&E::noise, 0.2), field<std::uint64_t>(&E::seed));
  begins_with(field<vector<Image>>(&D::imfs), field<Image>(&D::residue), field<Plane<std::int64_t>>(&D::sifts),
              field<Plane<bool>>(&D::converged));
  begins_with(field<Image>(&A::amplitude), field<Image>(&A::phase), field<Image>(&A::frequency));
  begins_with(field<Index>(&Pixel::row), field<Index>(&Pixel::col));
  begins_with(field<vector<Pixel>>(&Extrema::maxima), field<vector<Pixel>>(&Extrema::minima));
  begins_with(field<Image>(&Empiquency::frequency), field<Image>(&Empiquency::amplitude));
  declared<D(Samples, const O&, Run)>(emd);
  declared<D(Samples, const O&, const E&, Run)>(ensemble_emd);
  declared<A(Samples, double, Run)>(hilbert);
  declared<Image(Samples, Samples, Index, Index, double)>(hilbert_spectrum);
  declared<Extrema(Samples, Layout, double)>(extrema);
  declared<Image(Samples, Envelope, double, Run)>(redraw_from_extrema);
  declared<Empiquency(Samples, Layout, double, Run)>(empiquency);
  declared<Plane<bool>(Samples, double, Run)>(sampling_mask);
  declared<Image(Samples, PlaneView<const bool>)>(rebuild_from_samples);
  declared<Image(const vector<Pixel>&, const Doubles&, Index, Index, Envelope, Run)>(thin_plate);
}

/// Never run: each call has only the arguments that it must have.
[[maybe_unused]] void shortest_calls(In in, Out out, Samples samples, ByteView file, const Reader& reader,
                                     const Coefficients& coefficients, const NoiseModel& model) {
  encode(in);
  decode(file);
  verify(file);
  verify(0, Reader::ReadAt());
  psnr(in, in);
  reader.metadata();
  reader.decode();
  reader.decode_into(out);
  reader.decode_with({});
  ar_autocorrelation({});
  image_autocorrelation({});
  design_predict({});
  design_update({});
  dwt(in);
  packets(in);
  directionlets(in);
  directional_lifting(in);
  coefficients.inverse(out);
  coefficients.threshold(1);
  model.denoise(in, out);
  denoise(in, out);
  downscale(in, out);
  upscale(in, out);
  upscale_hints(in, in);
  upscale_with_hints(in, file, out);
  emd(samples);
  ensemble_emd(samples);
  hilbert(samples);
  extrema(samples, Layout::image);
  redraw_from_extrema(samples, Envelope::cubic, 0);
  empiquency(samples, Layout::image);
  sampling_mask(samples);
  thin_plate({}, {}, 1, 1);
}

}  // namespace
}  // namespace ondelet
