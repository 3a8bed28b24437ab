// Splits the rows off a Polyhedron.
#pragma once

#include <Eigen/Core>
#include <functional>
#include <type_traits>

#include "saddle/core/flat.hpp"
#include "saddle/prox/linear.hpp"
#include "saddle/sets/polyhedron/polyhedral.hpp"

namespace saddle::detail {

/// lower <= Ax <= upper
template <class Scalar>
struct FlatRows {
  using Vector = Flat<Scalar>;

  Vector lower{}, upper{};
  /// A v, or A'v.
  std::function<Vector(const Vector& v, bool transpose)> times{};

  [[nodiscard]] Index size() const { return lower.size(); }
};

/// `rest(h)` is the function without the rows of its Polyhedron, which is `set(h)` if they `exist`.
template <class Function>
struct RowsOf {
  static constexpr bool exist = false;

  static const Function& rest(const Function& h) { return h; }
};

template <class Scalar, class Base>
struct RowsOf<Polyhedron<Scalar, Base>> {
  static constexpr bool exist = true;

  static const Base& rest(const Polyhedron<Scalar, Base>& h) { return h.base(); }
  static const auto& set(const Polyhedron<Scalar, Base>& h) { return h; }
};

template <class Slope, class Scalar, class Base>
struct RowsOf<Linear<Slope, Polyhedron<Scalar, Base>>> {
  using Function = Linear<Slope, Polyhedron<Scalar, Base>>;
  static constexpr bool exist = true;

  static auto rest(const Function& h) { return Linear<Slope, Base>{h.slope(), h.base().base()}; }
  static const auto& set(const Function& h) { return h.base(); }
};

template <class Function>
Index row_count([[maybe_unused]] const Function& h) {
  if constexpr (RowsOf<Function>::exist) {
    return RowsOf<Function>::set(h).lower().size();
  } else {
    return 0;
  }
}

/// With fewer rows, a projection from the last one costs only a few products.
template <class Function>
bool has_many_rows(const Function& h) {
  constexpr Index most_projected = 128;
  return row_count(h) > most_projected;
}

template <class Scalar, class Function>
FlatRows<Scalar> flat_rows([[maybe_unused]] const Function& h) {
  if constexpr (RowsOf<Function>::exist) {
    const auto& set = RowsOf<Function>::set(h);
    using Vector = std::remove_cvref_t<decltype(set.lower())>;
    const auto narrow = [](const Vector& v) {
      return Flat<Scalar>{Eigen::VectorX<Scalar>{v.template cast<Scalar>()}.data(), v.size()};
    };
    const auto times = [a = set.matrix(), narrow](const Flat<Scalar>& v, bool transpose) {
      const Vector in =
          Eigen::VectorX<Scalar>::Map(v.data(), v.size()).template cast<typename Vector::Scalar>();
      Vector out(transpose ? a.cols() : a.rows());
      transpose ? a.apply_transpose(in, out) : a.apply(in, out);
      return narrow(out);
    };
    return {narrow(set.lower()), narrow(set.upper()), times};
  } else {
    return {};
  }
}

}  // namespace saddle::detail
