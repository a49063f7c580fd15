#pragma once

namespace ondelet {

/// How much time to spend for a better result. Python calls `normal` "default". The numbers do not give the order.
enum class Effort { fast, normal, best, fastest };

/// What a lossy coder spends its bits on.
enum class Tune { psnr, visual };

}  // namespace ondelet
