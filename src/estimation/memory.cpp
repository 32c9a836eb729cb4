#include "estimation/memory.hpp"

#include <utility>

namespace fastcal {
namespace {

constexpr Index kBlockRows = 40;  // Well beyond the longest span, so that blocks are nearly independent.

}  // namespace

Memory::Memory(const Layout& layout) : layout_(layout) {
  replace(NormalEquations(layout.size()), ScoreCovariance(layout.size()));
}

void Memory::begin_block() {
  block_ = NormalEquations(layout_.size());
  block_rows_ = 0;
  block_seconds_ = 0.0;
}

void Memory::add(const NormalEquations& fresh, Index rows, double seconds, double memory_s) {
  equations_ += fresh;
  block_ += fresh;
  block_seconds_ += seconds;
  block_rows_ += rows;
  if (block_rows_ < kBlockRows) return;
  aged_information_ += block_seconds_ * (equations_.information - 0.5 * block_.information);
  aged_information_ =
      sandwich(forget(equations_, scores_, block_.information, block_seconds_ / memory_s, layout_), aged_information_);
  if (!std::exchange(block_unscored_, false)) scores_.add(block_.gradient);
  begin_block();
}

// The Jacobians that were summed are now off by the step's turn and change of scale, which is noise like any other.
// Otherwise a direction that no window shows, but that curves as on a circle, would seem to be shown by their sum.
void Memory::follow(const Vector& step) {
  equations_.follow(step);
  constexpr double kMostStale = 1e-3;  // Enough for that. A wild step, which the next takes back, must not erase all.
  const double stale = std::min(step.segment<3>(kRotation).squaredNorm() + step[kScale] * step[kScale], kMostStale);
  equations_.noise.diagonal().head<6>() += stale * equations_.information.diagonal().head<6>();
}

void Memory::replace(const NormalEquations& equations, const ScoreCovariance& scores) {
  equations_ = equations;
  scores_ = scores;
  block_unscored_ = false;
  aged_information_ = layout_.zero_matrix();
  begin_block();
}

void Memory::marginalise(const Block& block) {
  const Matrix map = equations_.marginalise(block);
  scores_.sum = sandwich(map, scores_.sum);
  aged_information_ = sandwich(map, aged_information_);
  block_unscored_ = true;
}

void Memory::visit(Archive& archive, const SavedLayout& saved) {
  archive.block("normal equations", [&](Archive& block) { equations_.visit(block, saved); });
  archive.block("score covariance", [&](Archive& block) { scores_.visit(block, saved); });
  archive.block("aged information", [&](Archive& block) {
    saved.visit(block, aged_information_);
    aged_information_ = saved.rearranged(aged_information_);
  });
}

void Memory::visit_buffers(Archive& archive, const SavedLayout& saved) {
  block_.visit(archive, saved);
  archive(block_rows_, block_seconds_, block_unscored_);
}

}  // namespace fastcal
