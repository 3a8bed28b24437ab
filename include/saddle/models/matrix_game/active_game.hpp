// The Halpern iteration on the active strategies of a game.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>
#include <optional>
#include <type_traits>
#include <vector>

#include "saddle/linalg/kernels/products.hpp"
#include "saddle/models/matrix_game/deflation.hpp"
#include "saddle/models/matrix_game/model.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/halpern/margins.hpp"
#include "saddle/solvers/halpern/proximal_side.hpp"

namespace saddle::detail {

/// Scales a non-negative vector onto the simplex, which keeps its zeros.
template <class Vector>
Vector rescaled(const Vector& weights, const Simplex& set, Team team = {}) {
  return weights * (static_cast<typename Vector::Scalar>(set.total()) / team.sum(weights.sum()));
}

/// Iterates in the precision `Working`. At a restart it may leave out the strategies that are
/// unused and safely worse than the value. The caller evaluates the whole game after every batch,
/// which brings back any that should have stayed.
template <class Scalar, class Working>
class ActiveGame {
 public:
  using Point = Sample<MatrixGame<Scalar>>;

  ActiveGame(const MatrixGame<Scalar>& game, const Point& at, const Driver& driver)
      : game_(game), driver_(driver) {
    keep_all();
    build(at);
  }

  /// Goes on from a phase in another precision, with what that has learnt.
  template <class Earlier>
  ActiveGame(const ActiveGame<Scalar, Earlier>& earlier, const Point& at)
      : game_(earlier.game_),
        driver_(earlier.driver_),
        rows_(earlier.rows_),
        columns_(earlier.columns_),
        row_margins_(earlier.row_margins_),
        column_margins_(earlier.column_margins_),
        caution_(earlier.caution_),
        deflation_(earlier.deflation_),
        free_(earlier.free_) {
    build(at);
  }

  /// Takes a batch from the evaluated point `at`, and writes the new strategies to it.
  std::int64_t iterate(Point& at, std::int64_t most) {
    restart_if_due(at);
    const std::int64_t done = halpern_->iterate(most, driver_, share() < cheap_share ? 2 : 1);
    // The next restart takes a batch that overflowed back to its anchor, with shorter steps.
    if (!all_finite(halpern_->x()) || !all_finite(halpern_->y(), team_)) return done;
    at.x = rescaled(unpack(0, halpern_->x(), rows_, game_.x_size()), game_.x_set());
    at.y = rescaled(unpack(1, halpern_->y(), columns_, game_.y_size()), game_.y_set(), team_);
    return done;
  }

  /// Goes on without the largest singular values, if any stand out.
  void deflate(const Point& at) {
    if (team_ || game_.x_size() * game_.y_size() < least_entries) return;
    deflation_ = {game_.matrix(), driver_};
    if (deflation_.rank() == 0) return;
    free_ = {deflation_.free_part(0, flattened(at.x)), deflation_.free_part(1, flattened(at.y))};
    row_margins_ = column_margins_ = Margins<Scalar>{};
    keep_all();
    build(at);
  }

  /// The numbers of rows and of columns.
  [[nodiscard]] std::array<Index, 2> active() const {
    return {std::ssize(rows_), std::ssize(columns_)};
  }

  /// The cost of an iteration, as a share of one on the whole game.
  [[nodiscard]] double share() const { return share_of(rows_, columns_); }
  /// The gap that rounding may leave, as a share of the payoffs' spread.
  [[nodiscard]] Scalar rounding() const {
    return 2 * static_cast<Scalar>(epsilon<Working>) * deflation_.magnification();
  }
  [[nodiscard]] bool moves_by_rounding_only() const { return halpern_->moves_by_rounding_only(); }

 private:
  template <class, class>
  friend class ActiveGame;

  using Vector = Eigen::VectorX<Scalar>;
  using WorkingVector = Eigen::VectorX<Working>;

  /// The primal weight stays within this factor of the ratio of the simplices' totals, which suits
  /// supports of about equal size. A free weight would drift: the side with the longer step moves
  /// more, and so gets a still longer one.
  static constexpr double weight_reach = 2;

  /// A smaller game is quick without an active set or deflation.
  static constexpr Index least_entries = 10'000;

  /// Below this share of the game, batches may be twice as long, as a check costs a whole pass.
  static constexpr double cheap_share = 0.5;
  /// This part of the mean regret is added to the margin that a strategy needs to be left out.
  static constexpr Scalar regret_divisor = 10;
  /// The active set shrinks only if that saves this share of an iteration, and if the saving over
  /// as many iterations as have run exceeds the cost of a rebuild, in iterations.
  static constexpr double least_saving = 0.1;
  static constexpr double rebuild_cost = 100;
  /// A larger game is used in place while all its strategies are active, to save memory.
  static constexpr Index most_copied_entries = 1'000'000;
  /// The norm is at least this part of the spread, since centring may leave a matrix of zeros.
  static constexpr Scalar least_norm_divisor = 1000;

  void keep_all() {
    rows_.resize(static_cast<std::size_t>(game_.x_size()));
    columns_.resize(static_cast<std::size_t>(game_.y_size()));
    std::iota(rows_.begin(), rows_.end(), 0);
    std::iota(columns_.begin(), columns_.end(), 0);
  }

  [[nodiscard]] double share_of(const std::vector<Index>& rows,
                                const std::vector<Index>& columns) const {
    return static_cast<double>(rows.size()) / static_cast<double>(game_.x_size()) *
           static_cast<double>(team_.sum(std::ssize(columns))) /
           static_cast<double>(team_.whole(game_.y_size()));
  }

  /// A side's variables in the iteration: its active strategies, and then its free part.
  [[nodiscard]] WorkingVector pack(std::size_t side, const Vector& strategy,
                                   const std::vector<Index>& active) const {
    WorkingVector packed(std::ssize(active) + free_[side].size());
    Working* entry = packed.data();
    for (const Index k : active) *entry++ = static_cast<Working>(strategy(k));
    for (Index k = 0; k < free_[side].size(); ++k) *entry++ = static_cast<Working>(free_[side](k));
    return packed;
  }

  /// Returns the strategy, and keeps the free part.
  Vector unpack(std::size_t side, const WorkingVector& packed, const std::vector<Index>& active,
                Index size) {
    Vector strategy = Vector::Zero(size);
    const Working* entry = packed.data();
    for (const Index k : active) strategy(k) = static_cast<Scalar>(*entry++);
    for (Index k = 0; k < free_[side].size(); ++k) free_[side](k) = static_cast<Scalar>(*entry++);
    return strategy;
  }

  /// How much worse each strategy is than the one played, in the game that is iterated on.
  [[nodiscard]] Vector regrets(std::size_t side, const Point& at) const {
    const Team team = side == 0 ? Team{} : team_;
    const Flat<Scalar> own = flattened(side == 0 ? at.x : at.y, team);
    Flat<Scalar> gradient = flattened(side == 0 ? at.grad_x : at.grad_y, team);
    if (deflation_.rank() > 0) {
      gradient += deflation_.gradient_change(side, own.size(), flattened(side == 0 ? at.y : at.x),
                                             free_[1 - side]);
    }
    return as_vector((gradient + -dot(gradient, own) / own.sum()) * (side == 0 ? 1 : -1));
  }

  void restart_if_due(const Point& at) {
    const Storage<Scalar>& storage = storage_of(game_.matrix());
    if (storage.is_matrix_free() || entries_ < least_entries) {
      halpern_->restart_if_due();
      return;
    }
    const auto observe = [&](Margins<Scalar>& margins, const Vector& strategy,
                             const Vector& regrets) {
      margins.observe(regrets, (strategy.array() == 0).select(regrets, 0));
    };
    const Vector row_regrets = regrets(0, at);
    const Vector column_regrets = regrets(1, at);
    observe(row_margins_, at.x, row_regrets);
    observe(column_margins_, at.y, column_regrets);
    const bool is_violated =
        halpern_->is_outweighed_by(static_cast<Working>(scale_ * row_margins_.breach(rows_)),
                                   static_cast<Working>(scale_ * column_margins_.breach(columns_)));
    if (!halpern_->restart_if_due(1, is_violated)) return;
    caution_.note_restart(is_violated);
    std::vector<Index> rows =
        row_margins_.in_doubt(caution_, std::abs(row_regrets.mean()) / regret_divisor);
    std::vector<Index> columns =
        column_margins_.in_doubt(caution_, std::abs(mean(column_regrets, team_)) / regret_divisor);
    const double saving = 1 - share_of(rows, columns) / share();
    const bool pays = saving > least_saving &&
                      saving * static_cast<double>(halpern_->iterations()) > rebuild_cost;
    if (!is_violated && !pays) return;
    rows_ = std::move(rows);
    columns_ = std::move(columns);
    build(at);
  }

  /// Returns products that remove the mean over the active strategies from input and output.
  [[nodiscard]] Products<Working> centred(const Products<Working>& c) const {
    const auto around = [](const typename Products<Working>::Product& product, Extent from,
                           Extent to) {
      return [&product, from, to](WorkingVector in, WorkingVector& out) {
        in.head(from.size).array() -= mean(in.head(from.size), from.team);
        product(in, out);
        out.head(to.size).array() -= mean(out.head(to.size), to.team);
      };
    };
    const Extent rows{std::ssize(rows_)};
    const Extent columns{std::ssize(columns_), team_};
    return {c.rows, c.cols, around(c.forward, columns, rows), around(c.adjoint, rows, columns)};
  }

  /// Returns the projection of the first `size` entries onto the simplex. The rest are free.
  static typename ProximalSide<Working>::Prox projection(const Simplex& set, Index size,
                                                         Team team) {
    return [project = WarmSimplex<Working>{set, team}, head = WorkingVector(size)](
               WorkingVector& v, Working step) mutable {
      if (head.size() == v.size()) return project(v, step);
      std::copy_n(v.data(), head.size(), head.data());
      project(head, step);
      std::copy_n(head.data(), head.size(), v.data());
    };
  }

  /// A simplex's projection ignores a common shift, so the step may follow the norm of the matrix
  /// with its row and column means removed.
  void build(const Point& at) {
    const auto [least, most] = payoff_range(game_);
    const Scalar spread = most > least ? most - least : 1;
    if (halpern_) halpern_->release();
    Products<Working> c;
    if constexpr (std::is_same_v<Working, Scalar>) {
      const Storage<Scalar>& storage = storage_of(game_.matrix());
      if (storage.is_matrix_free() || (share() == 1 && entries_ > most_copied_entries))
        c = products_of(game_.matrix());
    }
    scale_ = c.forward ? 1 : 1 / spread;
    // Products round in proportion to their size, which is least about the value being played.
    const Scalar centre = at.value / (at.x.sum() * team_.sum(at.y.sum()));
    if (!c.forward) c = part_products<Working>(game_.matrix(), rows_, columns_, centre, scale_);
    c = deflation_.lifted(c, scale_, {&rows_, &columns_});
    const Products<Working> k = centred(c);
    const Working norm_of_c = std::max(
        spectral_norm<Working>(
            k.cols, k.rows, k.adjoint, k.forward, [&] { return driver_.out_of_time(); }, team_),
        static_cast<Working>(scale_ * spread / least_norm_divisor));
    const ProximalSide<Working> primal{
        c.forward, projection(game_.x_set(), std::ssize(rows_), {}), -1, {}};
    const ProximalSide<Working> dual{
        c.adjoint, projection(game_.y_set(), std::ssize(columns_), team_), 1, {}};
    const WorkingVector x = pack(0, at.x, rows_);
    const WorkingVector y = pack(1, at.y, columns_);
    if (halpern_) {
      halpern_->move_to(primal, dual, norm_of_c, x, y);
    } else {
      halpern_.emplace(primal, dual, norm_of_c, game_.y_set().total() / game_.x_set().total(), x, y,
                       team_);
      halpern_->confine_weight(weight_reach);
    }
  }

  const MatrixGame<Scalar>& game_;
  const Driver& driver_;
  Team team_ = column_team(game_.matrix());
  Index entries_ = team_.sum(storage_of(game_.matrix()).work());
  std::vector<Index> rows_, columns_;
  Margins<Scalar> row_margins_, column_margins_{team_};
  Caution caution_;
  Deflation<Scalar> deflation_;
  std::array<Flat<Scalar>, 2> free_;
  Scalar scale_ = 1;
  std::optional<ProximalHalpern<Working>> halpern_;
};

}  // namespace saddle::detail
