// The tiny weights with which a player keeps the other from a strategy that risks a huge loss.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <vector>

#include "saddle/linalg/storage/entries.hpp"
#include "saddle/models/matrix_game/model.hpp"

namespace saddle::detail {

/// If a strategy loses 1e9 to one reply, a weight of 1e-9 on that reply rules it out, at almost no
/// cost. An iteration hardly sees such a weight, but it follows from the regrets directly.
template <class Scalar>
class Deterrents {
 public:
  using Point = Sample<MatrixGame<Scalar>>;

  /// Losses count from `centre`, and are huge beyond `limit`.
  Deterrents(const MatrixGame<Scalar>& game, Scalar centre, Scalar limit)
      : team_(column_team(game.matrix())),
        to_rows_(static_cast<std::size_t>(game.x_size())),
        to_columns_(static_cast<std::size_t>(game.y_size())) {
    for_each_entry(game.matrix(), [&](Index i, Index j, Scalar payoff) {
      const auto note = [&](std::vector<Threat>& threats, Index to, Threat threat) {
        Threat& worst = threats[static_cast<std::size_t>(to)];
        if (threat.loss > std::max(limit, worst.loss)) worst = threat;
      };
      note(to_rows_, i, {j, payoff - centre});
      note(to_columns_, j, {i, centre - payoff});
    });
    Vector worst(game.x_size());  // only the rank that holds a row's worst threat makes it
    for (Index i = 0; const Threat& threat : to_rows_) worst(i++) = threat.loss;
    team_.max_each(worst.data(), worst.size());
    for (Index i = 0; Threat & threat : to_rows_) {
      if (threat.loss < worst(i++)) threat = {};
    }
  }

  /// Adds the weights that the evaluated point lacks. The strategies then need rescaling.
  void add_to(Point& at) const {
    const Vector row_gains = at.value / at.x.sum() - at.grad_x.array();
    const Vector column_gains = at.grad_y.array() - at.value / team_.sum(at.y.sum());
    deter(to_rows_, row_gains, at.y, {});
    deter(to_columns_, column_gains, at.x, team_);
  }

 private:
  using Vector = Eigen::VectorX<Scalar>;

  struct Threat {
    Index reply = 0;
    Scalar loss = 0;
  };

  static void deter(const std::vector<Threat>& threats, const Vector& gains, Vector& replies,
                    Team threatened) {
    Vector added = Vector::Zero(replies.size());
    for (Index k = 0; k < gains.size(); ++k) {
      const auto [reply, loss] = threats[static_cast<std::size_t>(k)];
      if (loss > 0) added(reply) = std::max(added(reply), gains(k) / loss);
    }
    threatened.max_each(added.data(), added.size());
    replies += added;
  }

  Team team_;
  std::vector<Threat> to_rows_, to_columns_;
};

}  // namespace saddle::detail
