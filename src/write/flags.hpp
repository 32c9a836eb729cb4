#pragma once

#include "model/findings.hpp"

namespace fastcal::io {

/// A remedy as the command takes it, ready to paste.
std::string spell_as_flag(const Remedy& remedy);

}  // namespace fastcal::io
