// saddle game
#include <Eigen/Core>
#include <string>
#include <utility>

#include "commands/bridge.hpp"
#include "commands/commands.hpp"
#include "input/source.hpp"
#include "solving/solvers.hpp"
#include "text.hpp"

namespace cli {
namespace {

struct Game {
  Eigen::MatrixXd payoffs;
  bool row_maximises = false;
  Names row_names, column_names;
  /// The players' own names, if the file gives them.
  std::string row_player, column_player;
  double payoff_sum = 0;
};

Game read_game(Source& source, bool row_maximises) {
  Game game;
  const auto take_names = [&game](auto& file) {
    game.row_names = named(std::move(file.row_names), game.payoffs.rows(), "row");
    game.column_names = named(std::move(file.column_names), game.payoffs.cols(), "column");
  };
  if (source.format() == Format::nfg) {
    saddle::NfgFile file = source.read_nfg();
    game.payoffs = std::move(file.payoffs);
    game.row_maximises = true;
    game.row_player = file.row_player;
    game.column_player = file.column_player;
    game.payoff_sum = file.payoff_sum;
    take_names(file);
  } else {
    saddle::Table table = source.read_table(TableUse::payoffs);
    game.payoffs = std::move(table.values);
    game.row_maximises = row_maximises;
    take_names(table);
  }
  return game;
}

Listing strategy_of(const std::string& side, const std::string& player, bool maximises,
                    const Names& names, const Eigen::VectorXd& strategy) {
  return {.title = "The " + side + " player" + (player.empty() ? "" : " " + in_quotes(player)) +
                   (maximises ? " maximises" : " minimises") + " with",
          .kind = side,
          .names = names,
          .columns = {{"probability", to_numbers(strategy)}}};
}

}  // namespace

Answer run_command(const GameRequest& asked, const Request& request, Monitor& monitor) {
  Source source{request.file, request, monitor};
  Game game = read_game(source, asked.row_maximises);
  if (game.row_maximises) game.payoffs *= -1;
  const Run run =
      solve_game(std::move(game.payoffs), begin_solve(request, monitor, game.row_maximises));

  Answer answer;
  answer.title = "Matrix game";
  answer.statement = std::string{"The value is the row player's expected "} +
                     (game.row_maximises ? "gain." : "loss.");
  answer.status = run.status;
  answer.route = run.route;
  answer.standing = game.row_maximises ? standing_of(run).negated() : standing_of(run);
  answer.listings = {
      strategy_of("row", game.row_player, game.row_maximises, game.row_names, run.x),
      strategy_of("column", game.column_player, !game.row_maximises, game.column_names, run.y)};
  if (game.payoff_sum != 0) {
    answer.facts = {{"Column player's gain", rounded(game.payoff_sum - answer.standing.value)}};
  }
  answer.fields.emplace_back("x", to_numbers(run.x));
  answer.fields.emplace_back("y", to_numbers(run.y));
  answer.fields.emplace_back("row_names", std::move(game.row_names));
  answer.fields.emplace_back("column_names", std::move(game.column_names));
  return answer;
}

}  // namespace cli
