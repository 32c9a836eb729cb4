#include "selection/segments.hpp"

namespace fastcal {

Segments::Segments(const Problem& problem, SegmentStore& store)
    : problem_(problem), store_(store), queue_(*problem.options), parameters_(queue_.slots().size(), problem.anchor) {}

Rows Segments::rows_of(std::size_t slot) const {
  const Index size = problem_.options->window_size;
  const Index end = static_cast<Index>(slot + 1) * (store_.lead() + size);
  return {end - size, end};
}

template <typename Use>
void Segments::for_each(Index before, const Parameters& parameters, const Use& use) const {
  for (std::size_t slot = 0; slot < parameters_.size(); ++slot) {
    const std::optional<Segment>& segment = queue_.slots()[slot];
    if (segment && segment->end <= before)
      use(rows_of(slot), parameters.with_transients_of(parameters_[slot], problem_.layout));
  }
}

void Segments::store(const SegmentQueue::Entry& entry, const Parameters& parameters) {
  store_.keep({entry.segment.end - problem_.options->window_size, entry.segment.end}, rows_of(entry.slot).begin);
  parameters_[entry.slot] = parameters;
}

void Segments::correct(Index after, const Parameters& parameters) {
  for (std::size_t slot = 0; slot < parameters_.size(); ++slot) {
    const std::optional<Segment>& segment = queue_.slots()[slot];
    if (segment && segment->end > after) parameters_[slot] = parameters;
  }
}

NormalEquations Segments::linearise(Index before, const Parameters& parameters) const {
  NormalEquations sum(parameters.size());
  for_each(before, parameters, [&](Rows rows, const Parameters& then) {
    NormalEquations segment = store_.kept().linearise(rows, then);
    for (const Block& block : problem_.layout) {
      if (block.lifetime != Lifetime::rig) segment.marginalise(block);
    }
    sum += segment;
  });
  return sum;
}

Agreement Segments::agreement(Index before, const Parameters& parameters) const {
  Agreement sum;
  for_each(before, parameters,
           [&](Rows rows, const Parameters& then) { sum.add(store_.kept().agreement(rows, then)); });
  return sum;
}

double Segments::entropy() const {
  Excitation sum = Excitation::Zero();
  for_each(INT64_MAX, problem_.anchor, [&](Rows rows, const Parameters& /*then*/) {
    for (Index row = rows.begin; row < rows.end; ++row) sum += store_.kept().excitation(row);
  });
  return sum.isZero(0.0) ? NAN : fastcal::entropy(sum, problem_.options->witness);
}

void Segments::visit(Archive& archive, const SavedLayout& saved) {
  for (std::size_t slot = 0; slot < parameters_.size(); ++slot) {
    std::optional<Segment>& segment = queue_.slot(slot);
    bool taken = segment.has_value();
    archive(taken);
    if (!taken) continue;
    if (!segment) segment.emplace();
    archive(segment->entropy, segment->born);
    parameters_[slot].visit(archive, saved);
  }
}

}  // namespace fastcal
