#pragma once

#include <stdexcept>

namespace scatkern {

/// Bad input. The message names the value, its place and the remedy.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

}  // namespace scatkern
