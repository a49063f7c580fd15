#include "container/simd/extent.hpp"

#include "simd/vector.hpp"

namespace ondelet::kernels {
namespace {

template <class Word>
inline Word word_at(const std::uint8_t* samples, std::ptrdiff_t i) {
  Word word;
  __builtin_memcpy(&word, samples + i * std::ptrdiff_t{sizeof word}, sizeof word);
  return word;
}

template <class Word>
KeySpan span_of(const KeyFilter& filter, const std::uint8_t* samples, std::ptrdiff_t count) {
  using Words = Vector<Word>;
  const auto each = [](std::uint64_t value) { return splat(static_cast<Word>(value)); };
  const Words flip = each(filter.flip);
  const Words smear = each(filter.smear);
  const Words floor = each(filter.least);
  const Words width = each(filter.most - filter.least);
  const Words nodata = each(filter.nodata);
  const Words nodata_mask = each(filter.nodata_mask);
  const Words has_nodata = each(filter.nodata_mask != 0 ? ~std::uint64_t{0} : 0);
  Words least = ~Words{};
  Words most{};
  Words met{};
  const auto add = [&](Words bits) {
    using Signed = decltype(bits == bits);
    const Words key = bits ^ flip ^ (smear & bit_cast<Words>(bit_cast<Signed>(bits) < 0));
    const Words is_nodata = bit_cast<Words>(((bits ^ nodata) & nodata_mask) == 0) & has_nodata;
    const Words ignored = bit_cast<Words>(key - floor > width) | is_nodata;
    least = min(least, key | ignored);
    most = max(most, key & ~ignored);
    met |= is_nodata;
  };
  std::ptrdiff_t i = 0;
  for (; i + kLanes<Word> <= count; i += kLanes<Word>) add(bit_cast<Words>(load(samples + i * sizeof(Word))));
  if (i < count) {
    Words rest = splat(word_at<Word>(samples, i));
    __builtin_memcpy(&rest, samples + i * sizeof(Word), (count - i) * sizeof(Word));
    add(rest);
  }
  KeySpan span{~std::uint64_t{0}, 0, false};
  for (int lane = 0; lane < kLanes<Word>; ++lane) {
    span = {min<std::uint64_t>(span.least, least[lane]), max<std::uint64_t>(span.most, most[lane]),
            span.met_nodata || met[lane] != 0};
  }
  return span;
}

template <class Word>
void replace_words(std::uint64_t from, std::uint64_t to, std::uint8_t* samples, std::ptrdiff_t count) {
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    const Word old = word_at<Word>(samples, i);
    const Word word = old == static_cast<Word>(from) ? static_cast<Word>(to) : old;
    __builtin_memcpy(samples + i * std::ptrdiff_t{sizeof word}, &word, sizeof word);
  }
}

}  // namespace

template <>
const ExtentKernels& compiled<ExtentKernels, kTarget>() {
  static constexpr ExtentKernels kKernels{
      {span_of<std::uint8_t>, span_of<std::uint16_t>, span_of<std::uint32_t>, span_of<std::uint64_t>},
      {replace_words<std::uint8_t>, replace_words<std::uint16_t>, replace_words<std::uint32_t>,
       replace_words<std::uint64_t>}};
  return kKernels;
}

}  // namespace ondelet::kernels
