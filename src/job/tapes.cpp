#include "job/tapes.hpp"

namespace fastcal::job {
namespace {

using Samples = io::Spool<Observation>;

constexpr std::size_t kMostTaped = 2'000'000;  // Samples: 160 MB of a temporary file.

class Taping final : public ObservationSource {
 public:
  Taping(std::shared_ptr<ObservationSource> source, std::shared_ptr<Samples> tape)
      : source_(std::move(source)), tape_(std::move(tape)) {}

  bool next(Observation& observation) override {
    if (!source_->next(observation)) return false;
    if (tape_->size() < kMostTaped) tape_->push_back(observation);
    return true;
  }

 private:
  std::shared_ptr<ObservationSource> source_;
  std::shared_ptr<Samples> tape_;
};

class Playing final : public ObservationSource {
 public:
  explicit Playing(Samples tape) : tape_(std::move(tape)) {}

  bool next(Observation& observation) override {
    if (played_ == tape_.size()) return false;
    observation = tape_[played_++];
    return true;
  }

 private:
  Samples tape_;
  std::size_t played_ = 0;
};

Input with_source(Input input, std::shared_ptr<ObservationSource> source) {
  input.observations = std::move(source);
  return input;
}

}  // namespace

Tapes::Tapes(io::OpenInputs& opened) {
  for (Input& input : opened.inputs) {
    tapes_.push_back({with_source(input, nullptr), std::make_shared<Samples>()});
    input.observations = std::make_unique<Taping>(std::move(input.observations), tapes_.back().samples);
  }
}

bool Tapes::are_whole() const {
  return std::all_of(tapes_.begin(), tapes_.end(), [](const Tape& tape) { return tape.samples->size() < kMostTaped; });
}

Input Tapes::rewound(std::size_t input) const {
  return with_source(tapes_[input].blank, std::make_unique<Playing>(samples(input)));
}

void Tapes::conjugate(std::size_t input, const Pose& R) {
  auto turned = std::make_shared<Samples>();
  for (Observation sample : samples(input)) {
    sample.values = to_coordinates(R * sample.pose() * R.inverse());
    turned->push_back(sample);
  }
  tapes_[input].samples = std::move(turned);
}

void Tapes::select(const std::vector<std::size_t>& inputs) {
  std::vector<Tape> kept;
  kept.reserve(inputs.size());
  for (const std::size_t input : inputs) kept.push_back(std::move(tapes_[input]));
  tapes_ = std::move(kept);
}

}  // namespace fastcal::job
