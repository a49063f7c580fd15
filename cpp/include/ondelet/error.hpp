#pragma once

#include <stdexcept>

namespace ondelet {

/// The root of everything that the library throws.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The caller's mistake. The message names the argument, its value and the rule.
class ArgumentError : public Error {
 public:
  using Error::Error;
};

/// Damaged, cut or foreign bytes.
class DecodeError : public Error {
 public:
  using Error::Error;
};

/// The work would pass a limit on memory or size.
class LimitError : public Error {
 public:
  using Error::Error;
};

/// `Execution::cancelled` asked for the call to stop.
class Cancelled : public Error {
 public:
  Cancelled() : Error("cancelled") {}
};

}  // namespace ondelet
