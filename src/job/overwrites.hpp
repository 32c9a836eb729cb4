#pragma once

#include <string>
#include <vector>

namespace fastcal::job {

/// Throws Error when writing one of `outputs` would destroy another, or one of `inputs`, under whatever name or link.
/// An input may be a bag's folder. Empty paths are ignored.
void refuse_to_overwrite(const std::vector<std::string>& outputs, const std::vector<std::string>& inputs);

}  // namespace fastcal::job
