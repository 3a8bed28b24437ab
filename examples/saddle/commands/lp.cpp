// saddle lp and saddle qp
#include <algorithm>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "commands/bridge.hpp"
#include "commands/commands.hpp"
#include "input/source.hpp"
#include "saddle/linalg/storage/entries.hpp"
#include "solving/solvers.hpp"
#include "text.hpp"

namespace cli {
namespace {

using LpResult = saddle::LinearProgramResult<double>;

/// Turns the library's "row 3" and "column 0" into the file's names.
std::string with_names(std::string_view text, const saddle::MpsFile& file) {
  std::string worded;
  while (!text.empty()) {
    const std::size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
    const std::string_view piece = text.substr(0, std::max<std::size_t>(digits, 1));
    const Names& names = worded.ends_with("row ") ? file.row_names : file.column_names;
    const bool is_index = digits > 0 && (worded.ends_with("row ") || worded.ends_with("column ")) &&
                          to_number(piece) < static_cast<double>(names.size());
    if (is_index) {
      worded += in_quotes(names[static_cast<std::size_t>(to_number(piece))]);
    } else {
      worded += piece;
    }
    text.remove_prefix(piece.size());
  }
  return worded;
}

std::vector<Listing> lp_listings(const LpResult& result, const saddle::QpFile& file) {
  if (result.status == saddle::Status::unbounded) {
    return {{.title = "A feasible point, and a ray along which it improves without end",
             .kind = "column",
             .names = file.column_names,
             .columns = {{"value", to_numbers(result.x)}, {"ray", to_numbers(result.ray)}},
             .key_column = 1}};
  }
  const auto& matrix = file.data.matrix;
  const Eigen::VectorXd row_terms = saddle::detail::term_sizes(matrix, result.x);
  const Eigen::VectorXd cost_terms =
      file.data.cost.cwiseAbs() + file.hessian.cwiseAbs() * result.x.cwiseAbs() +
      saddle::detail::term_sizes(saddle::detail::transpose_of(matrix), result.y);
  return {{.title = "Variables",
           .kind = "column",
           .names = file.column_names,
           .columns = {{"value", to_numbers(result.x)},
                       {"reduced_cost", to_numbers(result.reduced_costs), to_numbers(cost_terms)}}},
          {.title = "Constraints",
           .kind = "row",
           .names = file.row_names,
           .columns = {{"value", to_numbers(result.row_activities), to_numbers(row_terms)},
                       {"shadow_price", to_numbers(result.shadow_prices)}},
           .key_column = 1}};
}

Names names_at(const std::vector<Eigen::Index>& places, const Names& names) {
  Names chosen;
  for (const Eigen::Index k : places) chosen.push_back(names[static_cast<std::size_t>(k)]);
  return chosen;
}

/// The solution file has each row's weight in the ray, and then the weights of the bounds.
void add_conflict(const saddle::Conflict<>& conflict, const saddle::QpFile& file, Answer& answer) {
  const saddle::LinearProgramData<>& data = file.data;
  answer.listings = {{.title = "",
                      .kind = "row",
                      .names = file.row_names,
                      .columns = {{"ray", to_numbers(conflict.ray)}}}};
  Listing rows{.title = "Conflicting rows: this combination cannot be met",
               .kind = "row",
               .names = names_at(conflict.rows, file.row_names),
               .columns = {{"ray", {}}, {"at_least", {}}, {"at_most", {}}},
               .is_in_solution = false};
  for (const Eigen::Index i : conflict.rows) {
    for (std::size_t c = 0;
         const double cell : {conflict.ray(i), data.row_lower(i), data.row_upper(i)})
      rows.columns[c++].values.push_back(cell);
  }
  if (!conflict.rows.empty()) answer.listings.push_back(std::move(rows));
  const Eigen::VectorXd weights = -saddle::detail::transpose_times(data.matrix, conflict.ray);
  const auto add_bounds = [&](const std::string& side, const std::vector<Eigen::Index>& places,
                              const Eigen::VectorXd& bounds) {
    const Names names = names_at(places, file.column_names);
    answer.fields.emplace_back("conflict_" + side + "_bounds", names);
    if (places.empty()) return;
    Column weight{"ray", {}}, level{side + "_bound", {}};
    for (const Eigen::Index j : places)
      weight.values.push_back(weights(j)), level.values.push_back(bounds(j));
    answer.listings.push_back(
        {.title = "", .kind = side + "_bound", .names = names, .columns = {weight}});
    answer.listings.push_back({.title = "The variables' " + side + " bounds that take part",
                               .kind = "column",
                               .names = names,
                               .columns = {weight, level},
                               .is_in_solution = false});
  };
  answer.fields.emplace_back("conflict", names_at(conflict.rows, file.row_names));
  add_bounds("lower", conflict.lower_bounds, data.column_lower);
  add_bounds("upper", conflict.upper_bounds, data.column_upper);
  answer.fields.emplace_back("conflict_violation", conflict.violation);
  answer.fields.emplace_back("conflict_is_irreducible", conflict.is_irreducible);
  const std::string size =
      conflict.rows.empty()
          ? "a variable's bounds cross"
          : counted(std::ssize(conflict.rows), "row") +
                (conflict.is_irreducible ? ", of which none can be dropped"
                                         : "; the search ended early, so fewer may do");
  answer.facts = {
      {"Conflict", size},
      {"Misses by", (conflict.is_irreducible ? "" : "at least ") + rounded(conflict.violation) +
                        (conflict.rows.size() > 1 ? ", summed over these rows" : "")}};
  answer.standing.iterations = conflict.iterations, answer.standing.seconds = conflict.seconds;
  answer.route = conflict.route;
}

LpResult solve_quadratic(const saddle::QpFile& file, const Source& source, const Plan& plan) {
  if (plan.steps) source.refuse("has a quadratic objective, which needs --method auto");
  const bool maximises = file.data.sense == saddle::Sense::maximise;
  try {
    return solve_qp(file.data, file.hessian, plan.options);
  } catch (const std::invalid_argument& error) {
    if (std::string_view{error.what()}.find("convex") == std::string_view::npos) throw;
    source.refuse(maximises
                      ? "the objective is not concave, so its maximum is a nonconvex problem; the "
                        "quadratic terms must sum to at most 0 at every point"
                      : "the objective is not convex; to be minimised, its quadratic terms must "
                        "sum to at least 0 at every point");
  }
}

}  // namespace

Answer run_command(const LpRequest& asked, const Request& request, Monitor& monitor) {
  Source source{request.file, request, monitor};
  saddle::QpFile file = source.read_program(asked.maximise);
  const bool is_quadratic = file.hessian.nonZeros() > 0;
  if (is_quadratic && !asked.allows_quadratic)
    source.refuse("has a quadratic objective; use saddle qp");
  const bool maximises = file.data.sense == saddle::Sense::maximise;
  const Plan plan = begin_solve(request, monitor, is_quadratic && maximises);
  LpResult result = is_quadratic ? solve_quadratic(file, source, plan) : solve_lp(file.data, plan);
  const bool seeks_vertex = result.status == saddle::Status::optimal && !is_quadratic &&
                            !asked.skips_vertex && !plan.steps;
  if (seeks_vertex) {
    monitor.begin_task("optimal; seeking a vertex");
    result = move_to_vertex(file.data, std::move(result), plan);
  }
  for (const std::string& warning : result.warnings) monitor.warn(with_names(warning, file));

  Answer answer;
  answer.title = is_quadratic ? "Quadratic program" : "Linear program";
  if (!file.name.empty()) answer.title += ' ' + in_quotes(file.name);
  answer.statement = maximises ? "The objective is maximised." : "The objective is minimised.";
  answer.status = result.status;
  answer.route = result.route;
  answer.standing = standing_of(result);
  if (result.status == saddle::Status::infeasible) {
    monitor.begin_task("infeasible; reducing the conflict");
    const saddle::Conflict<> conflict = reduce_conflict(file.data, result, plan);
    result.ray = conflict.ray;
    add_conflict(conflict, file, answer);
  } else {
    answer.listings = lp_listings(result, file);
    answer.facts = {{"Largest violation", rounded(result.residuals.largest_violation, 2)}};
  }
  if (result.status == saddle::Status::optimal && !is_quadratic) {
    answer.facts.push_back({"Vertex", result.is_vertex ? "yes"
                                      : seeks_vertex
                                          ? "no: none was found; this point is optimal all the same"
                                          : "not sought"});
  }
  answer.fields.emplace_back("is_vertex", result.is_vertex);
  answer.fields.emplace_back("x", to_numbers(result.x));
  answer.fields.emplace_back("y", to_numbers(result.y));
  answer.fields.emplace_back("shadow_prices", to_numbers(result.shadow_prices));
  answer.fields.emplace_back("reduced_costs", to_numbers(result.reduced_costs));
  answer.fields.emplace_back("largest_violation", result.residuals.largest_violation);
  if (answer.has_no_solution()) answer.fields.emplace_back("ray", to_numbers(result.ray));
  answer.fields.emplace_back("row_names", std::move(file.row_names));
  answer.fields.emplace_back("column_names", std::move(file.column_names));
  return answer;
}

}  // namespace cli
