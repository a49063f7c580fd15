// What releases promise of ondelet/coding.hpp and ondelet/method_choices.hpp. Lines may be added, and never changed.

#include <catch2/catch.hpp>
#include <ondelet/coding.hpp>
#include <ondelet/method_choices.hpp>

namespace ondelet::coding {
namespace {

using std::optional;
using std::vector;
using In = const ArrayView&;
using Out = const MutableArrayView&;
using Run = const Execution&;
using Shape = const vector<Index>&;
using Costs = const vector<double>&;
using Curves = const vector<vector<double>>&;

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

TEST_CASE("the building blocks keep their declarations") {
  declared<Indices(In, double, double)>(quantize);
  declared<void(In, Out, double, double)>(dequantize);
  declared<Indices(In, double, int, double, Run)>(trellis_quantize);
  declared<void(In, Out, double, int)>(trellis_dequantize);
  declared<void(In, Run)>(&ArithmeticEncoder::write);
  declared<void(In, In, Run)>(&ArithmeticEncoder::write);
  declared<void(In, Neighbours, Run)>(&ArithmeticEncoder::write);
  declared<Bytes()>(&ArithmeticEncoder::finish);
  declared<Indices(Shape, Run)>(&ArithmeticDecoder::read);
  declared<Indices(Shape, In, Run)>(&ArithmeticDecoder::read);
  declared<Indices(Shape, Neighbours, Run)>(&ArithmeticDecoder::read);
  declared<Bytes(In)>(huffman_encode);
  declared<Indices(ByteView, Shape)>(huffman_decode);
  declared<Allocation(Curves, Curves, const AllocationTarget&)>(allocate);
  declared<PrunedTree(Shape, Costs, Costs)>(prune);
  declared<SearchResult(const std::function<double(double)>&, const SearchOptions&)>(search);
  for (const auto encode : {spiht_encode, ezw_encode})
    declared<Bytes(const Coefficients&, const BitPlaneOptions&, Run)>(encode);
  for (const auto decode : {spiht_decode, ezw_decode}) declared<void(ByteView, Coefficients&, Run)>(decode);

  const Indices q{{2}, {3, -4}};
  CHECK(ArithmeticDecoder(ArithmeticEncoder().finish()).read(q.shape).shape == q.shape);
  CHECK(quantize(q, 2).values == vector<std::int32_t>{2, -2});
  const Allocation best = allocate({{0, 1}}, {{4, 1}}, {1, {}, {}});
  typed<vector<Index>, double, double, double>(best.choice, best.rate, best.distortion, best.lagrangian);
  CHECK(best.distortion == 1);
  const PrunedTree tree = prune({-1}, {2});
  typed<vector<bool>, vector<Index>, double>(tree.split, tree.leaves, tree.cost);
  SearchOptions options;
  options.max_rate = 5;
  CHECK(std::tuple(options.max_rate, options.low, options.high, options.trials) == std::tuple(5, 1e-6, 1e6, 20));
  typed<optional<double>, optional<double>, optional<double>>(options.psnr, options.guess, options.tolerance);
  const SearchResult found = search([](double step) { return 10 / step; }, options);
  CHECK(found.parameter * found.value == Approx(10));
  const BitPlaneOptions planes{9, 2};
  CHECK(std::tuple(planes.max_bytes, planes.threshold, planes.arithmetic) == std::tuple(9, 2, true));
}

TEST_CASE("a method's choices keep their declarations") {
  declared<std::string(const Wavelet&)>(wavelet_text);
  declared<MethodChoices(ByteView, Index, Index)>(method_choices);
  const MethodChoices all;
  typed<std::string, Index, Index, optional<Wavelet>, int>(all.method, all.rows, all.cols, all.wavelet, all.levels);
  typed<MethodOptions, vector<CodedBand>, vector<CodedSegment>>(all.parameters, all.bands, all.segments);
  typed<vector<LevelSlopes>, vector<MethodOptions>>(all.slopes, all.components);
  const CodedBand band;
  typed<std::string, Rect, vector<double>, vector<IndexClasses>>(band.name, band.area, band.steps, band.classes);
  const IndexClasses classes;
  typed<Index, Index, vector<std::int32_t>>(classes.rows, classes.cols, classes.values);
  const CodedSegment segment;
  typed<Segment, bool>(segment.segment, segment.anisotropic);
  STATIC_REQUIRE(static_cast<int>(DirectionalLiftingOptions::Interpolation::cubic) == 2);
  STATIC_REQUIRE(static_cast<int>(DirectionalLiftingOptions::Interpolation::switched) == 3);
}

}  // namespace
}  // namespace ondelet::coding
