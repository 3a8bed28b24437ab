// How many tables and chairs should a workshop make?
#include <iostream>
#include <saddle/models/linear_program/conflict.hpp>
#include <saddle/models/linear_program/vertex.hpp>

int main() {
  const saddle::LinearProgram workshop{saddle::LinearProgramData<double>{
      .matrix = Eigen::MatrixXd{{4, 1}, {2, 1}},  // planks and hours for each piece
      .cost = Eigen::Vector2d{50, 20},
      .row_upper = Eigen::Vector2d{100, 70},
      .column_lower = Eigen::Vector2d{0, 0},
      .sense = saddle::Sense::maximise}};
  const auto result = saddle::solve(workshop, {.tolerance = 1e-9});
  std::cout << result << "\ntables, chairs: " << result.x.transpose()
            << "\nworth of one more plank, hour: " << result.shadow_prices.transpose() << '\n';

  const auto vertex = saddle::find_vertex(workshop, result);
  if (vertex.is_vertex) std::cout << "at a vertex: " << vertex.x.transpose() << '\n';

  saddle::LinearProgramData<double> orders = workshop.data();
  orders.column_lower(0) = 30;  // more tables than there are planks for
  const saddle::LinearProgram overbooked{orders};
  const auto conflict = saddle::find_conflict(overbooked, saddle::solve(overbooked));
  std::cout << "row " << conflict.rows[0] << " misses by " << conflict.violation << '\n';
  return result.status == saddle::Status::optimal ? 0 : 1;
}
