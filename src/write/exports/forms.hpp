#pragma once

// docs/exports.md gives each form's direction, and where its tool reads it.

#include "write/exports/exports.hpp"

namespace fastcal::io::exports {

Export ros2(const Result& result);
Export ros1(const Result& result);
Export urdf(const Result& result);
Export offsets(const Result& result);
Export autoware(const Result& result);
Export easy_handeye2(const Result& result);
Export kalibr(const Result& result);
Export openvins(const Result& result);
Export vins(const Result& result);
Export orb_slam3(const Result& result);
Export fast_lio(const Result& result);
Export lio_sam(const Result& result);
Export px4(const Result& result);
Export kitti(const Result& result);

}  // namespace fastcal::io::exports
