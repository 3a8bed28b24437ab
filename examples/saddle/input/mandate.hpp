// What a portfolio's manager must keep to: limits, present holdings, and each mean's uncertainty.
#pragma once

#include <Eigen/Core>
#include <string>
#include <vector>

#include "arguments/request.hpp"
#include "output/answer.hpp"
#include "solving/monitor.hpp"
#include "solving/solvers.hpp"

namespace cli {

struct Mandate {
  Eigen::VectorXd rho;
  PortfolioLimits limits;
  Names limit_names;

  /// Says which limits contradict each other, and by how much.
  [[nodiscard]] std::string describe_conflict(const saddle::Conflict<>& conflict,
                                              const Names& assets) const;
  /// Adds where the weights stand against each limit, and which limits bind.
  void report(const Eigen::VectorXd& weights, double tolerance, Answer& answer) const;
};

/// Every file must name exactly these assets, in any order.
Mandate read_mandate(const MarkowitzRequest& asked, const Names& assets, const Request& request,
                     Monitor& monitor);

}  // namespace cli
