#include "arguments/command_line.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "arguments/flags.hpp"
#include "arguments/request.hpp"
#include "arguments/step_rule.hpp"
#include "text.hpp"

namespace cli {
namespace {

constexpr Range penalty{[](double x) { return x > 0 && std::isfinite(x); },
                        "a number above 0; for nearly plain least squares try 1e-6, or see a range "
                        "of fits with --path 20"};
constexpr Range non_negative{[](double x) { return x >= 0 && std::isfinite(x); },
                             "a number, at least 0"};
constexpr Range finite{[](double x) { return std::isfinite(x); }, "a finite number"};
constexpr Range duration{
    [](double x) { return x >= 0; },
    "a number of seconds without a unit, at least 0; for two minutes write 120"};
constexpr Range fraction{[](double x) { return x >= 0 && x < 1; },
                         "at least 0 and below 1; for 20% write 0.2"};
constexpr Range iteration_count{is_count, "a whole number from 0 to 1e18"};
constexpr Range thread_count{[](double x) { return is_count(x) && x <= 1024; },
                             "a whole number from 0 to 1024"};
constexpr Range path_length{[](double x) { return is_count(x) && x >= 1 && x <= 10'000; },
                            "a whole number from 1 to 10000"};
constexpr Range fold_count{[](double x) { return is_count(x) && x >= 2 && x <= 1e9; },
                           "a whole number from 2 to the number of rows; 5 and 10 are usual"};
constexpr Range frontier_length{[](double x) { return is_count(x) && x >= 2 && x <= 1000; },
                                "a whole number from 2 to 1000"};

constexpr const char* lp_example = "  saddle lp plan.mps --solution plan.csv\n";
constexpr const char* qp_example = "  saddle qp dispatch.lp --report dispatch.html\n";
constexpr const char* game_example = "  saddle game payoffs.csv --row-maximises\n";
constexpr const char* lasso_example =
    "  saddle lasso houses.csv --alpha 2 --intercept --target price\n";
constexpr const char* markowitz_example =
    "  saddle markowitz prices.csv --prices --rho 0.001 --eta 0.2 --gamma 3\n";

void require(bool holds, const std::string& message) {
  if (!holds) throw std::invalid_argument(message);
}

char to_separator(const std::string& text) {
  if (text == "tab" || text == "\\t") return '\t';
  if (text == "space") return ' ';
  if (text.size() != 1 || std::isalnum(static_cast<unsigned char>(text[0])) != 0 ||
      text.find_first_of("\".-\r\n") == 0) {
    refuse_flag("--separator", text, "tab, space or one sign that is no part of a number");
  }
  return text[0];
}

/// The lasso and the portfolio have one method of their own, which is `auto`.
std::vector<std::pair<std::string, saddle::Method>> methods_of(const std::string& command) {
  using enum saddle::Method;
  if (command == "lasso" || command == "markowitz")
    return {{"auto", automatic}, {"subgradient", subgradient}};
  return {{"auto", automatic},
          {"subgradient", subgradient},
          {"pdhg", pdhg},
          {"interior-point", interior_point}};
}

/// CLI11 writes into the members, so a Parser stays where it is made.
class Parser {
 public:
  Parser() {
    app_.set_help_flag("-h,--help", "Show this help; after a command, its flags");
    app_.set_version_flag("--version", "saddle " SADDLE_VERSION, "Show the version");
    app_.require_subcommand(0, 1);
    app_.get_formatter()->column_width(29);
    app_.get_formatter()->label("SUBCOMMAND", "COMMAND");
    add_program("lp", "Solve a linear program", lp_example);
    add_program("qp", "Solve a convex quadratic program", qp_example);
    add_game();
    add_lasso();
    add_markowitz();
    app_.footer(std::string{"Examples:\n"} + lp_example + qp_example + game_example +
                lasso_example + markowitz_example +
                "\nExit codes: 0 optimal, 1 not converged, 2 bad input or usage,\n"
                "3 infeasible or unbounded.");
  }
  Parser(const Parser&) = delete;
  Parser& operator=(const Parser&) = delete;
  ~Parser() = default;

  std::optional<Request> parse(int count, const char* const* arguments) {
    try {
      app_.parse(count, arguments);
    } catch (const CLI::Success& help) {
      app_.exit(help);
      return std::nullopt;
    } catch (const CLI::ParseError& error) {
      require_command();
      throw std::invalid_argument(std::string{error.what()} + "; see saddle " +
                                  app_.get_subcommands().front()->get_name() + " --help");
    }
    require_command();
    require(runs_subgradient() || !request_.steps, "--steps needs --method subgradient");
    if (runs_subgradient() && !request_.steps) request_.steps.emplace();
    require(!request_.json || !request_.sends_file_to_standard_output(),
            "--json takes standard output, so no other output can be -; name a file");
    return request_;
  }

 private:
  CLI::App& add_command(const char* name, const char* purpose, const char* file,
                        const char* example) {
    CLI::App& command = *app_.add_subcommand(name, purpose)->group("Commands");
    command.set_help_flag("-h,--help", "Show this help");
    command.add_option("FILE", request_.file, std::string{file} + "; - for standard input")
        ->option_text(" ");
    command.footer(std::string{"Example:\n"} + example);
    return command;
  }

  void require_command() const {
    require(!app_.get_subcommands().empty(),
            "start with a command: lp, qp, game, lasso or markowitz; see saddle --help");
  }

  [[nodiscard]] bool runs_subgradient() const {
    return request_.method == saddle::Method::subgradient;
  }

  void require_file() const { require(!request_.file.empty(), "name the FILE to read"); }

  void add_program(const char* name, const char* purpose, const char* example) {
    CLI::App& command = add_command(name, purpose, "MPS or CPLEX LP", example);
    const Flags model{command, "Model"};
    model.toggle("--maximise", lp_.maximise, "Maximise, whatever the file says");
    model.toggle("--no-vertex", lp_.skips_vertex, "Stop at a linear program's first optimal point");
    add_shared_flags(command);
    command.callback([this, &command] {
      require_file();
      lp_.allows_quadratic = command.get_name() == "qp";
      request_.model = lp_;
    });
  }

  void add_game() {
    CLI::App& command = add_command("game", "Solve a two-player zero-sum game",
                                    "Payoff table or NFG", game_example);
    Flags{command, "Model"}.toggle("--row-maximises", game_.row_maximises,
                                   "The table holds the row player's gains, not losses");
    add_shared_flags(command);
    add_table_flags(command);
    command.callback([this] {
      require_file();
      request_.model = game_;
    });
  }

  void add_lasso() {
    CLI::App& command =
        add_command("lasso", "Fit a sparse linear regression", "Table or LIBSVM", lasso_example);
    const Flags model{command, "Model (give one of --gamma, --alpha and --path)"};
    model.number("--gamma", "G", lasso_.gamma, penalty,
                 "Minimise (sum of squares) / 2 + G (l1 norm)");
    model.number("--alpha", "A", lasso_.alpha, penalty, "As in scikit-learn: G = rows x A");
    model.number<int>("--path", "N", lasso_.path_length, path_length,
                      "Fit N gammas, from the largest useful one down");
    model.number<int>("--cross-validate", "K", lasso_.folds, fold_count,
                      "With --path: choose gamma by K folds");
    model.toggle("--intercept", lasso_.intercept, "Fit an unpenalised constant too");
    model.toggle("--standardise", lasso_.standardise,
                 "Weight each penalty by its column's deviation");
    model.text("--target", "COLUMN", lasso_.target, "The response, by name or number [the last]");
    add_shared_flags(command);
    add_table_flags(command);
    command.callback([this, &command] {
      require_file();
      require(command.count("--gamma") + command.count("--alpha") + command.count("--path") == 1,
              "give exactly one of --gamma, --alpha and --path");
      require(lasso_.path_length == 0 || !runs_subgradient(),
              "--path needs --method auto; or give one --gamma");
      require(lasso_.folds == 0 || lasso_.path_length > 0,
              "--cross-validate needs --path, the gammas to choose from; try --path 100");
      request_.model = lasso_;
    });
  }

  void add_markowitz() {
    CLI::App& command = add_command("markowitz", "Choose a portfolio for the worst nearby market",
                                    "Returns, a row a period", markowitz_example);
    MarkowitzRequest& asked = markowitz_;
    const Flags model{command, "Model (give one of --gamma and --frontier)"};
    model.toggle("--prices", asked.prices, "FILE holds prices, not returns");
    model.text("--mean", "FILE", asked.mean_file, "Mean returns, in place of FILE");
    model.text("--covariance", "FILE", asked.covariance_file, "Their covariance matrix");
    const auto take_rho = [&asked](const std::string& text) {
      asked.rho = to_number(text);
      if (non_negative.contains(asked.rho)) return;
      std::error_code ignored;
      if (!std::isnan(asked.rho) || (text != "-" && !std::filesystem::exists(text, ignored))) {
        refuse_flag("--rho", text, "a number, at least 0, or a file with one for each asset");
      }
      asked.rho_file = text;
    };
    model.custom("--rho", "R|FILE", take_rho, "Each mean may be off by R, or by its own [0]");
    model.number("--eta", "E", asked.eta, fraction, "Each covariance may be off by E s_i s_j [0]");
    model.number("--gamma", "G", asked.gamma, non_negative, "Maximise return - G x variance");
    model.number<int>("--frontier", "N", asked.frontier, frontier_length,
                      "N portfolios, from least risk to most return");
    model.number("--min-weight", "L", asked.min_weight, finite, "Below 0 allows shorting [0]");
    model.number("--max-weight", "U", asked.max_weight, finite, "The most in one asset [1]");
    model.number("--kappa", "K", asked.kappa, non_negative,
                 "Means also move in an ellipsoid of radius K [0]");
    model.text("--limits", "FILE", asked.limits_file, "A row a limit: asset columns, min and max");
    model.text("--holdings", "FILE", asked.holdings_file, "The present weights, by name");
    model.number("--max-turnover", "T", asked.max_turnover, non_negative,
                 "The most that the changes may sum to");
    add_shared_flags(command);
    add_table_flags(command);
    command.callback([this, &command] {
      require(command.count("--gamma") + command.count("--frontier") == 1,
              "exactly one of --gamma and --frontier is required");
      require(markowitz_.frontier == 0 || !runs_subgradient(),
              "--frontier needs --method auto; or give one --gamma");
      check_markowitz();
      request_.model = markowitz_;
    });
  }

  void check_markowitz() const {
    const bool has_file = !request_.file.empty();
    require(
        has_file == markowitz_.mean_file.empty() && has_file == markowitz_.covariance_file.empty(),
        "give either a FILE of returns or prices, or both --mean and --covariance");
    require(has_file || !markowitz_.prices, "--prices describes a FILE, not --mean");
    require(markowitz_.mean_file != "-" || markowitz_.covariance_file != "-",
            "only one of --mean and --covariance can be standard input");
    require(std::ranges::count(markowitz_.files(), "-") + (request_.file == "-" ? 1 : 0) <= 1,
            "only one file can be standard input");
    require(!markowitz_.max_turnover || !markowitz_.holdings_file.empty(),
            "--max-turnover needs --holdings, the weights to start from");
    require(markowitz_.min_weight <= markowitz_.max_weight,
            "--min-weight " + exact(markowitz_.min_weight) + " is above --max-weight " +
                exact(markowitz_.max_weight));
  }

  void add_shared_flags(CLI::App& command) {
    Limits& limits = request_.limits;
    const Flags solving{command, "Solving"};
    solving.number("--tol", "T", limits.tolerance, non_negative,
                   "The relative error that counts as optimal [1e-6]");
    solving.number("--time-limit", "SECONDS", limits.seconds, duration,
                   "Stop solving after this long [no limit]");
    solving.number<std::int64_t>("--max-iterations", "N", limits.iterations, iteration_count,
                                 "Stop after this many iterations [1e7]");
    solving.number<int>("--threads", "N", limits.threads, thread_count,
                        "Threads to solve with [0: all cores]");
    solving.choice<saddle::Method>("--method", request_.method, methods_of(command.get_name()),
                                   "The fastest, or one method alone [auto]");
    solving.custom(
        "--steps", "POLICY",
        [this](const std::string& text) { request_.steps = parse_step_rule(text); },
        "For subgradient: constant:T, harmonic[:S],\nreversed:K, power:S:P, normalised[:L] or\n"
        "adaptive [adaptive]");

    const Flags output{command, "Output"};
    output.toggle("--json", request_.json, "Print one JSON object in place of the summary");
    output.text("--solution", "FILE", request_.solution_file, "Write the answer as CSV");
    output.text("--trace", "FILE", request_.trace_file, "Write the convergence history as CSV");
    output.text("--report", "FILE", request_.report_file, "Write an HTML page with plots");

    const Flags reading{command, "Reading"};
    reading.text("--encoding", "NAME", request_.encoding, "Any that iconv knows [detected]");
    reading.toggle("--drop-incomplete", request_.table.drop_incomplete,
                   "Leave out a table's rows that have a missing cell");
  }

  void add_table_flags(CLI::App& command) {
    using saddle::DateOrder;
    saddle::TableOptions& table = request_.table;
    const Flags reading{command, "Reading"};
    reading.custom(
        "--separator", "SIGN",
        [&table](const std::string& text) { table.separator = to_separator(text); },
        "One character, tab or space [detected]");
    reading.choice<char>("--decimal", table.decimal_mark, {{"point", '.'}, {"comma", ','}},
                         "The decimal mark [detected]");
    reading.choice<bool>("--header", table.header, {{"yes", true}, {"no", false}},
                         "Whether a row names the columns [detected]");
    reading.choice<bool>("--row-names", table.row_names, {{"yes", true}, {"no", false}},
                         "Whether a column names the rows [detected]");
    if (command.get_name() != "markowitz") return;
    reading.choice<DateOrder>(
        "--date-order", table.date_order,
        {{"dmy", DateOrder::dmy}, {"mdy", DateOrder::mdy}, {"ymd", DateOrder::ymd}},
        "How the dates of --prices are spelt [detected]");
  }

  CLI::App app_{"Solves convex-concave saddle-point problems, and says how good its answer is.",
                "saddle"};
  Request request_;
  LpRequest lp_;
  GameRequest game_;
  LassoRequest lasso_;
  MarkowitzRequest markowitz_;
};

}  // namespace

std::optional<Request> parse_command_line(int count, const char* const* arguments) {
  return Parser{}.parse(count, arguments);
}

}  // namespace cli
