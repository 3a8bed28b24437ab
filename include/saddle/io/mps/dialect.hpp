// What the comments of an MPS file say about its writer, and so about its objective.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "saddle/io/common/remarks.hpp"
#include "saddle/io/common/text.hpp"

namespace saddle::detail {

/// How the objective row of a file becomes the user's objective.
struct MpsObjective {
  bool maximise = false;
  double cost_sign = 1;
  double constant = 0;
};

class MpsDialect {
 public:
  void read_comment(std::string_view comment, std::size_t line) {
    comment = trim(comment);
    if (is_one_of(comment, {"*sense:maximize"})) pulp_maximum_line_ = line;
    if (comment.starts_with("*<meta creator='lp_solve")) is_lp_solve_ = true;
    if (comment == "*<meta origsense='MAX'>") was_maximum_ = true;
    if (comment.starts_with("* Non-zeros:")) counts_as_glpk_ = true;
    if (counts_as_glpk_ && comment.starts_with("* Format:") && comment.ends_with(" MPS")) {
      is_glpk_ = true;
    }
  }

  /// `stated` is what an OBJSENSE section says, and `rhs` the objective's right-hand side.
  MpsObjective objective(std::optional<bool> stated, double rhs,
                         std::vector<std::string>& warnings) const {
    MpsObjective read{.maximise = stated.value_or(false), .constant = 0 - rhs};
    if (!stated && pulp_maximum_line_ != 0) {
      read.maximise = true;
      warnings.push_back(at_line(pulp_maximum_line_) +
                         "maximising, as this comment says; most solvers ignore it and need an "
                         "OBJSENSE section");
    } else if (!stated && is_lp_solve_ && was_maximum_) {
      read.maximise = true;
      read.cost_sign = -1;
      warnings.emplace_back("lp_solve wrote this maximum with its costs negated; restored them");
    } else if (!stated && is_glpk_) {
      warnings.emplace_back(
          "GLPK does not write the sense, so the objective is minimised; pass --maximise if it is "
          "a maximum");
    }
    if (rhs != 0 && (is_glpk_ || (is_lp_solve_ && !read.maximise))) {
      read.constant = rhs;
      warnings.push_back(std::string{"added the objective's right-hand side, as "} +
                         (is_glpk_ ? "GLPK" : "lp_solve") + " meant; most solvers subtract it");
    }
    return read;
  }

 private:
  std::size_t pulp_maximum_line_ = 0;
  bool is_lp_solve_ = false;
  bool was_maximum_ = false;
  bool counts_as_glpk_ = false;
  bool is_glpk_ = false;
};

}  // namespace saddle::detail
