#pragma once

#include <stdexcept>

namespace fastcal {

/// Bad input: a non-finite pose, an invalid option, an unreadable file. The message names the cause, and the object
/// that threw is as it was before the call.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace fastcal
