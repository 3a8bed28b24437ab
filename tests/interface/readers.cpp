// The readers of io/. A binding that aliases the member of the same name holds that member's place.
#include <concepts>
#include <saddle/io/libsvm.hpp>
#include <saddle/io/mps.hpp>
#include <saddle/io/nfg.hpp>
#include <saddle/io/read_error.hpp>
#include <saddle/io/table.hpp>
#include <stdexcept>
#include <string>
#include <vector>

#include "expect.hpp"

using Names = std::vector<std::string>;

void table() {
  const saddle::Table file = saddle::read_table(",a,b\nr,1,2\ns,3,4\n");
  const auto& [values, row_names, column_names, notes, warnings] = file;
  EXPECT(&values == &file.values && &row_names == &file.row_names &&
         &column_names == &file.column_names);
  EXPECT(&notes == &file.notes && &warnings == &file.warnings);
  EXPECT(values == Eigen::MatrixXd{{1, 2}, {3, 4}} && row_names == Names{"r", "s"} &&
         column_names == Names{"a", "b"});
}

void table_options() {
  const saddle::TableOptions options{true, false, ';', ',', true, false, saddle::DateOrder::dmy};
  EXPECT(options.drop_incomplete && !options.sort_by_date && options.separator == ';' &&
         options.decimal_mark == ',');
  EXPECT(options.header == true && options.row_names == false);
  EXPECT(options.date_order != saddle::DateOrder::mdy &&
         options.date_order != saddle::DateOrder::ymd);
  const auto& [drop, sort, separator, mark, header, row_names, date_order] = options;
  EXPECT(drop && date_order == saddle::DateOrder::dmy);
  EXPECT(saddle::read_table("a;b\n1,5;2\n3;\n", options).values == Eigen::MatrixXd{{1.5, 2}});
}

void libsvm() {
  const std::string text = "1 1:2 3:4\n-1 2:5\n";
  EXPECT(saddle::looks_like_libsvm(text) && !saddle::looks_like_nfg(text));
  const saddle::LibsvmFile file = saddle::read_libsvm(text);
  const auto& [features, response, first_index, notes, warnings] = file;
  EXPECT(&features == &file.features && &response == &file.response &&
         &first_index == &file.first_index);
  EXPECT(&notes == &file.notes && &warnings == &file.warnings);
  EXPECT(features.coeff(0, 2) == 4 && response(1) == -1 && first_index == 1);
}

void mps() {
  const saddle::MpsFile file = saddle::read_mps(
      "NAME tiny\nROWS\n N cost\n L cap\nCOLUMNS\n x cost 2 cap 1\nRHS\n rhs cap 3\nENDATA\n");
  const auto& [data, name, row_names, column_names, notes, warnings] = file;
  EXPECT(&data == &file.data && &name == &file.name && &row_names == &file.row_names);
  EXPECT(&column_names == &file.column_names && &notes == &file.notes &&
         &warnings == &file.warnings);
  EXPECT(name == "tiny" && row_names == Names{"cap"} && column_names == Names{"x"});
  EXPECT(data.cost(0) == 2 && data.row_upper(0) == 3 && data.sense == saddle::Sense::minimise);
}

void nfg() {
  const std::string text = R"(NFG 1 R "title" { "one" "two" } { 2 1 } 1 2 3 0)";
  EXPECT(saddle::looks_like_nfg(text));
  const saddle::NfgFile file = saddle::read_nfg(text);
  const auto& [payoffs, sum, title, row_player, column_player, rows, columns, notes, warnings] =
      file;
  EXPECT(&payoffs == &file.payoffs && &sum == &file.payoff_sum && &title == &file.title);
  EXPECT(&row_player == &file.row_player && &column_player == &file.column_player);
  EXPECT(&rows == &file.row_names && &columns == &file.column_names);
  EXPECT(&notes == &file.notes && &warnings == &file.warnings);
  EXPECT(payoffs(1, 0) == 3 && sum == 3 && title == "title" && row_player == "one");
}

void errors() {
  static_assert(std::derived_from<saddle::ReadError, std::invalid_argument>);
  EXPECT(saddle::ReadError{"why"}.line() == 0 && saddle::ReadError{3, "why"}.line() == 3);
  EXPECT(throws<saddle::ReadError>([] { saddle::read_mps("not a program"); }));
}

int main() {
  table();
  table_options();
  libsvm();
  mps();
  nfg();
  errors();
}
