// Quadratic, cone and structured problems behind a C interface, each in the form that a user would
// write. The timed work includes building the model.
#include <Eigen/SparseCore>
#include <cstdint>

#include "c_arguments.hpp"
#include "saddle/saddle.hpp"

using Eigen::VectorXd;
using saddle::Bilinear;
using saddle::Box;
using saddle::Composed;
using saddle::L1Norm;
using saddle::Linear;
using saddle::SquaredNorm;

namespace {

/// The numbers of `Cone` in conic_problems.py.
enum class Cone : std::uint8_t { zero = 0, non_negative = 1, second_order = 2, exponential = 4 };

/// Second-order cones of one size, as a set of the user's own that has only a projection.
struct OwnCones {
  Eigen::Index size;

  void project(VectorXd& y) const {
    for (auto cone : y.reshaped(size, y.size() / size).colwise()) {
      VectorXd point = cone;
      saddle::SecondOrderCone{}.project(point);
      cone = point;
    }
  }
};

VectorXd copy(const double* values, std::int64_t size) { return VectorXd::Map(values, size); }

template <class Problem>
void minimise(const Problem& problem, const Settings* settings, double* x) {
  write(solve(problem, settings->options()).x, x);
}

}  // namespace

extern "C" {

void solve_qp(const Settings* settings, const Matrix* p, const Matrix* a, const double* cost,
              const double* row_lower, const double* row_upper, const double* lower,
              const double* upper, double* x) {
  const std::int64_t m = a->rows, n = a->cols;
  minimise(saddle::Quadratic{borrowed(*p), copy(cost, n), Box{copy(lower, n), copy(upper, n)}} +
               Composed{Box{copy(row_lower, m), copy(row_upper, m)}, borrowed(*a)},
           settings, x);
}

/// Each block of Gx + h lies in its cone. `blocks` holds the kind and the size of each.
void solve_cone_program(const Settings* settings, const double* cost, const Matrix* g,
                        const double* h, const std::int64_t* blocks, std::int64_t count,
                        double* x) {
  saddle::DynamicProduct cones;
  for (std::int64_t k = 0; k < count; ++k) {
    const auto kind = static_cast<Cone>(blocks[2 * k]);
    const std::int64_t size = blocks[2 * k + 1];
    if (kind == Cone::zero) cones.add(size, Box{0.0, 0.0});
    if (kind == Cone::non_negative) cones.add(size, saddle::NonNegative{});
    if (kind == Cone::second_order) cones.add(size, saddle::SecondOrderCone{});
    if (kind == Cone::exponential) cones.add(size, saddle::ExponentialCone{});
  }
  const VectorXd apex = -copy(h, g->rows);
  minimise(Linear{copy(cost, g->cols)} + Composed{saddle::Shifted{cones, apex}, borrowed(*g)},
           settings, x);
}

void solve_trend(const Settings* settings, const double* price, const Matrix* bends, double weight,
                 double* x) {
  minimise(SquaredNorm{1, copy(price, bends->cols)} + Composed{L1Norm{weight}, borrowed(*bends)},
           settings, x);
}

void solve_fused_lasso(const Settings* settings, const Matrix* a, const double* b, double sparsity,
                       double fusion, double* x) {
  minimise(L1Norm{sparsity} + Composed{SquaredNorm{1, copy(b, a->rows)}, borrowed(*a)} +
               Composed{L1Norm{fusion}, saddle::Differences{a->cols}},
           settings, x);
}

void solve_tv_l1(const Settings* settings, const double* seen, std::int64_t side, double weight,
                 double* x) {
  minimise(saddle::Shifted{L1Norm{1.0}, copy(seen, side * side)} +
               Composed{saddle::GroupNorm{weight, 2}, saddle::Differences{side, side}},
           settings, x);
}

void solve_tgv(const Settings* settings, const double* seen, const Matrix* first,
               const Matrix* second, double first_weight, double second_weight, double* x) {
  const std::int64_t n = first->cols / 3;
  minimise(saddle::Product{saddle::Block{n, SquaredNorm{1, copy(seen, n)}},
                           saddle::Block{2 * n, saddle::Reals{}}} +
               Composed{saddle::GroupNorm{first_weight, 2}, borrowed(*first)} +
               Composed{saddle::GroupNorm{second_weight, 3}, borrowed(*second)},
           settings, x);
}

void solve_robust_pca(const Settings* settings, const Matrix* seen, double weight, double* x) {
  const VectorXd entries = seen->dense().reshaped(), ones = VectorXd::Ones(entries.size());
  minimise(saddle::NuclearNorm{1.0, seen->rows} +
               Composed{saddle::Shifted{L1Norm{weight}, entries}, saddle::Diagonal{ones}},
           settings, x);
}

void solve_max_cut(const Settings* settings, const double* cost, const Matrix* diagonal,
                   double* x) {
  minimise(Linear{copy(cost, diagonal->cols), saddle::PositiveSemidefiniteCone{}} +
               Composed{Box{1.0, 1.0}, borrowed(*diagonal)},
           settings, x);
}

void solve_control(const Settings* settings, const double* weights, const Matrix* dynamics,
                   const double* b, const double* limits, double* x) {
  const VectorXd right = copy(b, dynamics->rows), most = copy(limits, dynamics->cols);
  const VectorXd least = -most, ones = VectorXd::Ones(most.size());
  minimise(saddle::Weighted{SquaredNorm{1.0}, copy(weights, most.size())} +
               Composed{Box{right, right}, borrowed(*dynamics)} +
               Composed{Box{least, most}, saddle::Diagonal{ones}},
           settings, x);
}

void solve_transport(const Settings* settings, const double* cost, const Matrix* sums,
                     const double* masses, double blur, double* x) {
  const auto with = [&](auto base) {
    minimise(Bilinear{Linear{copy(cost, sums->cols), base}, borrowed(*sums),
                      Linear{copy(masses, sums->rows)}},
             settings, x);
  };
  blur > 0 ? with(saddle::Entropy{blur}) : with(saddle::NonNegative{});
}

void solve_flow(const Settings* settings, const double* cost, const Matrix* a, const double* supply,
                const double* capacity, double* x) {
  const Box loads{VectorXd{VectorXd::Zero(a->cols)}, copy(capacity, a->cols)};
  minimise(
      Bilinear{Linear{copy(cost, a->cols), loads}, borrowed(*a), Linear{copy(supply, a->rows)}},
      settings, x);
}

void solve_quantile(const Settings* settings, const Matrix* a, const double* b, double level,
                    double* x) {
  minimise(
      Bilinear{saddle::Reals{}, borrowed(*a), Linear{copy(b, a->rows), Box{-level, 1 - level}}},
      settings, x);
}

void solve_minimax_fit(const Settings* settings, const Matrix* a, const double* b, double* x) {
  minimise(Bilinear{saddle::Reals{}, borrowed(*a), Linear{copy(b, a->rows), saddle::L1Ball{1.0}}},
           settings, x);
}

void solve_robust_plan(const Settings* settings, const double* cost, double most, const Matrix* k,
                       const double* b, std::int64_t group, double* x) {
  minimise(Bilinear{Linear{copy(cost, k->cols), Box{0.0, most}}, borrowed(*k),
                    Linear{copy(b, k->rows), OwnCones{group}}},
           settings, x);
}
}
