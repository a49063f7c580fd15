// The public `dct`.

#include "base/progress.hpp"
#include "base/stack.hpp"
#include "ondelet/dct.hpp"
#include "transform/bases/input.hpp"
#include "transform/dct/dct.hpp"

namespace ondelet {

void dct(const ArrayView& x, const MutableArrayView& out, const DctOptions& options, const Execution& execution) {
  using namespace transform;
  const TaskContext context(execution);
  const Arrangement arrangement = Arrangement::along(x.shape, options.axes, options.complex);
  require(options.block.value_or(1) >= 1, "block=", options.block.value_or(1), ": must be at least 1");
  checked_strides("x", x);
  require_packed(out, coefficient_type(x.type), x.shape);
  copy_array(x, out);
  const auto axes = static_cast<Index>(arrangement.item_axes);
  for (Index i = 0; i < axes; ++i) {
    const auto axis = x.shape.begin() + arrangement.order.rbegin()[i];
    const Index outer = product({x.shape.begin(), axis});
    const Index inner = product({axis + 1, x.shape.end()});
    visit_coefficient_type<false>(out.type, [&](auto zero) {
      using T = decltype(zero);
      dct_along(Lines<T>{static_cast<T*>(out.data), outer, *axis * inner, inner, *axis, inner},
                options.block.value_or(*axis), options.inverse, nth_part(context, i, axes));
    });
  }
  context.report(1);
}

}  // namespace ondelet
