// The matrix game and the lasso, in double.
#include "saddle/models/lasso.hpp"
#include "saddle/models/lasso/cross_validation.hpp"
#include "saddle/models/lasso/dual_polytope.hpp"
#include "saddle/models/lasso/model.hpp"
#include "saddle/models/matrix_game.hpp"
#include "saddle/models/matrix_game/played.hpp"

namespace saddle::detail {

template double payoff_played(const Operator<>&, const Eigen::VectorXd&, const Eigen::VectorXd&,
                              double);
template double least_payoff(const Operator<>&, const Eigen::VectorXd&, const Eigen::VectorXd&,
                             double);

}  // namespace saddle::detail

namespace saddle {

template Result<Eigen::VectorXd> solve(const MatrixGame<>&, const Eigen::VectorXd&,
                                       const Eigen::VectorXd&, const Options&);
template Result<Eigen::VectorXd> detail::solve_by_projections(const detail::ProjectedGame<double>&,
                                                              const Eigen::VectorXd&,
                                                              const Eigen::VectorXd&,
                                                              detail::Driver&);
template LassoResult<double> solve(const Lasso<>&, const Eigen::VectorXd&, const Eigen::VectorXd&,
                                   const Options&);
template std::vector<LassoResult<double>> solve_path(const Lasso<>&, const std::vector<double>&,
                                                     const Options&);
template std::vector<double> gamma_grid(const Lasso<>&, int, double);
template CrossValidation<double> cross_validate(const Lasso<>&, const std::vector<double>&, Folds,
                                                const Options&);
template class Lasso<double>;
template class LassoDualPolytope<double>;

}  // namespace saddle
