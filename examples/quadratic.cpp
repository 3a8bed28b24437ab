// The portfolio of three assets with the least variance: alone, under constraints in cones, and
// with a cost of trading.
#include <iostream>
#include <saddle/saddle.hpp>

int main() {
  using namespace saddle;
  const Eigen::MatrixXd covariance{{0.04, 0.006, 0}, {0.006, 0.09, 0.01}, {0, 0.01, 0.01}};
  const Eigen::VectorXd means{{0.07, 0.11, 0.03}}, held{{0.2, 0.5, 0.3}};

  const Quadratic risk{covariance, Eigen::VectorXd::Zero(3), Simplex{}};
  const auto safest = solve(risk);

  // A mean return of at least 6%, and a distance of at most 0.4 from what is held.
  DynamicProduct cones;
  cones.add(1, NonNegative{});
  cones.add(4, SecondOrderCone{});
  Eigen::MatrixXd a(5, 3);
  Eigen::VectorXd apex(5);
  a << means.transpose(), Eigen::RowVector3d::Zero(), Eigen::Matrix3d::Identity();
  apex << 0.06, -0.4, held;
  const auto limited = solve(risk + Composed{Shifted{cones, apex}, a});

  const auto rebalanced = solve(risk + Shifted{L1Norm{0.005}, held} + Box{0.0, 0.5});

  bool is_solved = true;
  for (const auto& result : {safest, limited, rebalanced}) {
    std::cout << result << "\nweights: " << result.x.transpose() << '\n';
    is_solved = is_solved && result.status == Status::optimal;
  }
  return is_solved ? 0 : 1;
}
