// Distributionally robust logistic regression: the weights must do well on the worst fifth of the
// observations, which protects a small group that an average would neglect.
#include <iostream>
#include <saddle/core/problem.hpp>
#include <saddle/sets/balls.hpp>
#include <saddle/sets/box_with_sum.hpp>
#include <saddle/solvers/solve.hpp>

int main() {
  using Eigen::VectorXd;
  constexpr int observations = 200;
  Eigen::MatrixXd signed_features = Eigen::MatrixXd::Random(observations, 3);  // times the label
  signed_features.col(0).head(180).array() += 1.5;  // the first feature explains the many,
  signed_features.col(1).tail(20).array() += 1.5;   // and the second the few

  const auto losses = [&](const VectorXd& w) -> VectorXd {
    return (-(signed_features * w).array()).exp().log1p();
  };
  const auto problem = saddle::make_problem(
      [&](const VectorXd& w, const VectorXd& p) { return p.dot(losses(w)); },
      [&](const VectorXd& w, const VectorXd& p) -> VectorXd {
        const VectorXd pull = p.array() / (1 + (signed_features * w).array().exp());
        return -signed_features.transpose() * pull;
      },
      [&](const VectorXd& w, const VectorXd& /*p*/) { return losses(w); });

  const saddle::BoxWithSum worst_fifth{0.0, 5.0 / observations};
  const auto result = saddle::solve(problem, saddle::Ball{5}, worst_fifth, VectorXd::Zero(3),
                                    VectorXd::Zero(observations));
  std::cout << result << "\nweights: " << result.x.transpose() << '\n';
  return result.status == saddle::Status::optimal ? 0 : 1;
}
