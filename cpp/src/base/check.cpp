#include "base/check.hpp"

#include <locale>
#include <sstream>

namespace ondelet {

std::string TextPart::joined(std::initializer_list<TextPart> parts) {
  std::ostringstream stream;
  stream.imbue(std::locale::classic());
  for (const TextPart& part : parts) {
    if (part.kind_ == kWords) stream << part.words_;
    if (part.kind_ == kSigned) stream << static_cast<std::int64_t>(part.whole_);
    if (part.kind_ == kUnsigned) stream << part.whole_;
    if (part.kind_ == kReal) stream << part.real_;
  }
  return stream.str();
}

void TextPart::refuse(std::initializer_list<TextPart> parts) { throw ArgumentError(joined(parts)); }

void refuse_bitstream(const char* fault) { throw DecodeError(text("damaged file: ", fault)); }

Index checked_product(Index a, Index b) {
  Index product = 0;
  if (__builtin_mul_overflow(a, b, &product)) throw LimitError("a size is too large to address");
  return product;
}

}  // namespace ondelet
