// Chooses the lasso's gamma by K-fold cross-validation.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <limits>
#include <thread>
#include <utility>
#include <vector>

#include "saddle/core/threads.hpp"
#include "saddle/linalg/storage/sparse_builder.hpp"
#include "saddle/models/lasso.hpp"
#include "saddle/solvers/job.hpp"

namespace saddle {

/// Row i lies in fold i mod `count`.
struct Folds {
  int count = 5;
  /// Whether each fit weights its penalties by the deviations of its own rows, in place of the
  /// model's weights.
  bool standardise = false;
};

template <class Scalar = double>
struct CrossValidation {
  /// The fits of all rows, as `solve_path` gives them.
  std::vector<LassoResult<Scalar>> path{};
  /// For each of those: the mean over the folds of the mean squared error, and that mean's standard
  /// error. They are NaN where a limit has kept a fold from that gamma.
  std::vector<double> errors{}, standard_errors{};
  /// The place of the least error; or of the path's end, if there is no error.
  std::size_t best = 0;
  /// `optimal` if every fit of every fold is.
  Status status = Status::optimal;
  std::int64_t iterations = 0;
  double seconds = 0;
  std::vector<Stage> route{};
};

namespace detail {

/// The rows of a regression that lie in one fold, or those that lie outside it.
template <class Scalar>
std::pair<Operator<Scalar>, Eigen::VectorX<Scalar>> fold_rows(const Lasso<Scalar>& lasso, int folds,
                                                              int fold, bool is_inside) {
  const Operator<Scalar>& a = lasso.matrix();
  Eigen::VectorX<Index> places(a.rows());
  Index rows = 0;
  for (Index i = 0; i < a.rows(); ++i) places(i) = (i % folds == fold) == is_inside ? rows++ : -1;
  Eigen::VectorX<Scalar> b(rows);
  for (Index i = 0; i < a.rows(); ++i) {
    if (places(i) >= 0) b(places(i)) = lasso.response()(i);
  }
  if (storage_of(a).is_dense()) {
    ColumnMajor<Scalar> part(rows, a.cols());
    for_each_entry(a, [&](Index i, Index j, Scalar value) {
      if (places(i) >= 0) part(places(i), j) = value;
    });
    return {std::move(part), std::move(b)};
  }
  SparseBuilder<Scalar> part;
  for_each_entry(a, [&](Index i, Index j, Scalar value) {
    if (places(i) >= 0) part.add(places(i), j, value);
  });
  return {part.matrix(rows, a.cols()), std::move(b)};
}

/// One fold's errors at the gammas that it has reached, and what they cost.
struct FoldErrors {
  std::vector<double> errors;
  Status status = Status::optimal;
  std::int64_t iterations = 0;
  std::vector<Stage> route;
};

/// The fit keeps gamma over its number of rows.
template <class Scalar>
FoldErrors validate_fold(const Lasso<Scalar>& lasso, std::vector<double> gammas, Folds folds,
                         int fold, const Options& options) {
  auto [a, b] = fold_rows(lasso, folds.count, fold, false);
  for (double& gamma : gammas)
    gamma *= static_cast<double>(a.rows()) / static_cast<double>(lasso.y_size());
  const Lasso<Scalar> training{a, std::move(b), 1,
                               data_of(lasso).has_intercept ? Intercept::fit : Intercept::none,
                               folds.standardise ? column_deviations(a) : lasso.weights()};
  const auto [held_a, held_b] = fold_rows(lasso, folds.count, fold, true);
  FoldErrors found;
  for (const LassoResult<Scalar>& fit : solve_path(training, gammas, options)) {
    found.iterations = fit.iterations, found.route = fit.route;
    if (fit.status != Status::optimal) found.status = fit.status;
    if (fit.status == Status::time_limit || fit.status == Status::stopped ||
        fit.iterations >= options.max_iterations)
      break;
    const Eigen::VectorX<Scalar> predicted = times(held_a, fit.coefficients);
    double squares = 0;
    for (Index i = 0; i < held_b.size(); ++i)
      squares += std::pow(static_cast<double>(predicted(i) + fit.intercept - held_b(i)), 2);
    found.errors.push_back(squares / static_cast<double>(held_b.size()));
  }
  return found;
}

/// Runs `task(k, options)` for each k below `count`, on as many threads as pay. Only the calling
/// thread calls the job's callback, and it keeps doing so while it waits for the others. A task
/// returns its iterations.
template <class Task>
void run_folds(int count, std::int64_t entries, Job& job, const Task& task) {
  const Options shared = job.options();
  const double start = job.seconds();
  const ThreadScope scope{shared.threads};
  const int threads = std::min(threads_for(entries * count), count);
  std::vector<std::exception_ptr> errors(static_cast<std::size_t>(threads));
  std::atomic<int> next{0}, running{0};
  std::atomic<std::int64_t> spent{0};
  std::atomic<bool> is_stopped{false};
  run_parts(threads, [&](int thread) {
    Options own = shared;
    own.callback = [&](Progress now) {
      now.iterations += spent;
      if (thread == 0 && shared.callback && !shared.callback(now)) is_stopped = true;
      return !is_stopped;
    };
    ++running;
    try {
      for (int k = next++; k < count; k = next++) {
        own.time_limit = std::max(shared.time_limit - (job.seconds() - start), 0.0);
        own.max_iterations = std::max<std::int64_t>(shared.max_iterations - spent, 0);
        if (!is_stopped && own.time_limit > 0) spent += task(k, own);
      }
      while (thread == 0 && running > 1 && own.callback({}))
        std::this_thread::sleep_for(std::chrono::milliseconds{1});
    } catch (...) {
      errors[static_cast<std::size_t>(thread)] = std::current_exception();
      is_stopped = true;
    }
    --running;
  });
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

}  // namespace detail

/// Fits the path of `gammas`, and again without each fold, whose rows then measure the error. Each
/// fold's gammas shrink with its number of rows. The limits cover the whole job.
template <class Scalar>
CrossValidation<Scalar> cross_validate(const Lasso<Scalar>& lasso,
                                       const std::vector<double>& gammas, Folds folds = {},
                                       const Options& options = {}) {
  detail::Job job{options};
  detail::require(!gammas.empty(), "the number of gammas", 0, "at least 1");
  detail::require(folds.count >= 2 && folds.count <= lasso.y_size(), "the number of folds",
                  folds.count, "from 2 to the number of rows, " + detail::to_text(lasso.y_size()));
  CrossValidation<Scalar> result{solve_path(lasso, gammas, job.options())};
  job.show(job.counted(result.path.back()));
  std::vector<detail::FoldErrors> found(static_cast<std::size_t>(folds.count));
  if (!job.exhausted_limit()) {
    detail::run_folds(folds.count, storage_of(lasso.matrix()).work() * std::ssize(gammas), job,
                      [&](int fold, const Options& own) {
                        return (found[static_cast<std::size_t>(fold)] =
                                    detail::validate_fold(lasso, gammas, folds, fold, own))
                            .iterations;
                      });
  }
  std::size_t reached = result.path.size();
  for (const LassoResult<Scalar>& fit : result.path) {
    if (fit.status != Status::optimal) result.status = fit.status;
  }
  for (const detail::FoldErrors& fold : found) {
    reached = std::min(reached, job.counted(fold).errors.size());
    if (fold.status != Status::optimal) result.status = fold.status;
  }
  if (reached < gammas.size()) result.status = job.exhausted_limit().value_or(result.status);
  result.errors.assign(result.path.size(), std::numeric_limits<double>::quiet_NaN());
  result.standard_errors = result.errors;
  result.best = result.path.size() - 1;
  for (std::size_t g = 0; g < reached; ++g) {
    double mean = 0, squares = 0;
    for (const detail::FoldErrors& fold : found) mean += fold.errors[g] / folds.count;
    for (const detail::FoldErrors& fold : found) squares += std::pow(fold.errors[g] - mean, 2);
    result.errors[g] = mean;
    result.standard_errors[g] = std::sqrt(squares / (folds.count - 1) / folds.count);
    if (g == 0 || mean < result.errors[result.best]) result.best = g;
  }
  job.write_cost(result);
  return result;
}

#ifdef SADDLE_COMPILED
extern template CrossValidation<double> cross_validate(const Lasso<>&, const std::vector<double>&,
                                                       Folds, const Options&);
#endif

}  // namespace saddle
