#pragma once

#include "measurements/common/series_table.hpp"

namespace fastcal {

/// The queue's segments of a series. Each is stored behind the rows that it reaches back to.
template <typename Model>
class SeriesSegments final : public Residuals {
 public:
  using Table = SeriesTable<Model>;

  SeriesSegments(int levels, BodyView view, std::shared_ptr<Noise> noise, const Problem& problem)
      : window_(problem.options->window_size),
        lead_(Table::lead(levels)),
        slots_(problem.options->queue_size),
        table_(slots_ * (lead_ + window_), levels, view, std::move(noise), problem) {}

  void keep(const Table& recent, Rows rows, Index destination) {
    const Index first = place_of(destination) - lead_;
    table_.set_end(std::max(table_.end(), first + lead_ + window_));
    for (Index i = 0; i < lead_ + window_; ++i) {
      const Index row = rows.begin - lead_ + i;
      auto& entry = table_[first + i] = recent[std::max(row, recent.oldest())];
      entry.link.joined = entry.link.joined && i > 0 && row > recent.oldest();
      entry.link.counts = i >= lead_;
    }
  }
  void drop(Rows rows) {
    for (Index row = rows.begin; row < rows.end; ++row) table_[place_of(row)].link.counts = false;
  }
  [[nodiscard]] const Link& link(Index row) const { return table_[place_of(row)].link; }

  [[nodiscard]] Index begin() const override { return 0; }
  [[nodiscard]] Index end() const override { return table_.end() / (lead_ + window_) * window_; }
  [[nodiscard]] double time(Index row) const override { return link(row).time; }
  [[nodiscard]] NormalEquations linearise(Rows rows, const Parameters& parameters) const override {
    return table_.linearise(places_of(rows), parameters);
  }
  [[nodiscard]] double cost(Rows rows, const Parameters& parameters, bool short_only) const override {
    return table_.cost(places_of(rows), parameters, short_only);
  }
  [[nodiscard]] Agreement agreement(Rows rows, const Parameters& parameters) const override {
    return table_.agreement(places_of(rows), parameters);
  }
  [[nodiscard]] Eigen::Vector2d step_sigma() const override { return table_.step_sigma(); }
  [[nodiscard]] Parameters start(Rows rows, const Parameters& current, const Problem& problem) const override {
    return table_.start(places_of(rows), current, problem);
  }
  void learn_noise(Rows rows, const Parameters& parameters) override {
    table_.learn_noise(places_of(rows), parameters);
  }

  void visit(Archive& archive) {
    table_.visit(archive);
    archive.require(table_.end() <= slots_ * (lead_ + window_));
  }

 private:
  [[nodiscard]] Index place_of(Index row) const { return row / window_ * (lead_ + window_) + lead_ + row % window_; }
  [[nodiscard]] Rows places_of(Rows rows) const {
    return {place_of(rows.begin), rows.size() > 0 ? place_of(rows.end - 1) + 1 : place_of(rows.begin)};
  }

  Index window_;
  Index lead_;
  Index slots_;
  Table table_;
};

}  // namespace fastcal
