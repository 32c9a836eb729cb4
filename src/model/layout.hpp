#pragma once

#include <array>
#include <string_view>

#include "model/matrix.hpp"
#include "state/archive.hpp"

namespace fastcal {

/// Every layout begins with what an Estimate reports: a six-vector, the clock offset and the logarithm of the scale.
inline constexpr int kTranslation = 0;
inline constexpr int kRotation = 3;
inline constexpr int kOffset = 6;
inline constexpr int kScale = 7;

/// For how long a block keeps one value.
enum class Lifetime {
  rig,          ///< Until a sensor moves.
  run,          ///< Until either stream starts a new log. Then it is drawn afresh from its prior.
  random_walk,  ///< It wanders, and is followed.
};

/// Parameters that belong together.
struct Block {
  std::string_view name;  ///< Saved states know it by this. It must outlive the layout.
  int size = 1;
  double prior_sigma = 1.0;  ///< How far it may plausibly lie from the anchor. Weaker evidence tells nothing new.
  Lifetime lifetime = Lifetime::rig;
  double reach = HUGE_VAL;     ///< The longest step over which the linearisation holds.
  double min_drift = 0.0;      ///< For a random walk: less than this over a few windows does no harm.
  double min_jump = HUGE_VAL;  ///< A sudden move of at least this much is a new value.
  bool pinned = false;
  /// Its prior is knowledge, such as a datasheet's, and enters the solve. Any other only says what is worth solving
  /// for.
  bool has_known_prior = false;
  /// A skew comes with a turn of the axes that no motion shows. Its mean square adds this much to the rotation's
  /// variance.
  double hidden_turn_share = 0.0;
  int start = 0;  ///< Set by the layout.
};

/// The blocks of one sensor's problem, in the order of every vector and matrix over them.
class Layout {
 public:
  /// The common blocks.
  Layout();
  /// Returns where the block starts.
  int add(Block block);

  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] const Block* begin() const { return blocks_.data(); }
  [[nodiscard]] const Block* end() const { return blocks_.data() + count_; }
  /// The block that starts at this parameter.
  Block& at(int start) { return blocks_[position(start)]; }
  [[nodiscard]] const Block& at(int start) const { return blocks_[position(start)]; }
  [[nodiscard]] bool is_free(int start) const { return !at(start).pinned; }

  /// The translation is in the units of one sensor that is metric by its nature, and so does not depend on the scale.
  bool metric_translation = false;

  [[nodiscard]] Vector prior_variance() const;
  [[nodiscard]] Vector zero_vector() const { return Vector::Zero(size_); }
  [[nodiscard]] Matrix zero_matrix() const { return Matrix::Zero(size_, size_); }

 private:
  [[nodiscard]] std::size_t position(int start) const {
    std::size_t index = 0;
    while (blocks_[index].start != start) ++index;
    return index;
  }

  std::array<Block, kMaxParameters> blocks_{};
  std::size_t count_ = 0;
  int size_ = 0;
};

/// Where the parameters of a saved state lie in the present layout. Blocks are matched by name.
class SavedLayout {
 public:
  /// Writes `layout` as a block of `archive`, or reads that block. Without one, a state has the common blocks alone.
  SavedLayout(Archive& archive, const Layout& layout);

  [[nodiscard]] int size() const { return saved_size_; }
  [[nodiscard]] bool is_present_layout() const;
  [[nodiscard]] bool is_dropped(int saved_index) const { return places_[static_cast<std::size_t>(saved_index)] < 0; }
  /// The same numbers in the present layout, with zeros for the blocks that the state lacks.
  [[nodiscard]] Vector rearranged(const Vector& saved) const;
  [[nodiscard]] Matrix rearranged(const Matrix& saved) const;
  /// Visits a vector or a square matrix, which stays in the saved layout.
  template <typename Numbers>
  void visit(Archive& archive, Numbers& numbers) const {
    archive(numbers);
    archive.require(numbers.rows() == saved_size_ && (Numbers::IsVectorAtCompileTime || numbers.cols() == saved_size_));
  }

 private:
  std::array<int, kMaxParameters> places_{};  ///< Negative for a parameter that the present layout lacks.
  int saved_size_ = kCommonSize;
  int present_size_;
};

}  // namespace fastcal
