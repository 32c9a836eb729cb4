#include "job/bag_inputs.hpp"

#include <fmt/format.h>

#include "read/stored_observations.hpp"

namespace fastcal::io {

RawInput take_stream(BagStream& stream, const std::string& bag_format, InputReport& report) {
  report.format = fmt::format("{}, {}", bag_format, stream.message_type);
  report.world_frame = stream.world_frame;
  report.child_frame = stream.child_frame;
  report.carrier_frame = stream.carrier_frame;
  report.clouds = stream.clouds;
  report.from_scans = stream.origin == BagStream::Origin::scans;
  return {std::make_unique<StoredObservations<Spool<Observation>>>(std::move(stream.samples), "message"), stream.kind};
}

}  // namespace fastcal::io
