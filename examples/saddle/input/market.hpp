// The nominal market, from returns, prices, or a mean and a covariance.
#pragma once

#include <Eigen/Core>

#include "arguments/request.hpp"
#include "output/answer.hpp"
#include "solving/monitor.hpp"

namespace cli {

struct Market {
  Names assets;
  Eigen::VectorXd mean;
  Eigen::MatrixXd covariance;
};

Market read_market(const MarkowitzRequest& asked, const Request& request, Monitor& monitor);

}  // namespace cli
