// The functions f(x, y) of general_problems.py, as a careful user would write them: the data are
// borrowed, the three members share their products, and no call but the first allocates.
#pragma once

#include <Eigen/Core>
#include <cmath>

#include "c_arguments.hpp"

namespace general {

using Vector = Eigen::VectorXd;
using Borrowed = Eigen::Map<const Vector>;

/// One type for all the problems, so that solve is compiled only once for each pair of sets.
class Function {
 public:
  virtual ~Function() = default;
  virtual double value(const Vector& x, const Vector& y) = 0;
  virtual void grad_x(const Vector& x, const Vector& y, Vector& out) = 0;
  virtual void grad_y(const Vector& x, const Vector& y, Vector& out) = 0;
};

/// Records `point` in `last`, and says whether it differs from what was there.
inline bool has_moved(Vector& last, const Vector& point) {
  if (last.size() == point.size() && last == point) return false;
  last = point;
  return true;
}

/// cost(x) + y' losses(x). Both are kept for as long as x stays the same.
class WeightedLosses : public Function {
 public:
  double value(const Vector& x, const Vector& y) override {
    move_to(x);
    return cost_ + y.dot(losses_);
  }
  void grad_x(const Vector& x, const Vector& y, Vector& out) final {
    move_to(x);
    differentiate(x, y, out);
  }
  void grad_y(const Vector& x, const Vector& /*y*/, Vector& out) override {
    move_to(x);
    out = losses_;
  }

 protected:
  double cost_ = 0;
  Vector losses_;

 private:
  /// Sets `cost_` and `losses_`, and whatever `differentiate` needs at the same x.
  virtual void update(const Vector& x) = 0;
  virtual void differentiate(const Vector& x, const Vector& y, Vector& out) = 0;

  void move_to(const Vector& x) {
    if (has_moved(last_x_, x)) update(x);
  }

  Vector last_x_;
};

class Logistic : public WeightedLosses {
 public:
  Logistic(const Matrix& a, double ridge) : a_(a), ridge_(ridge) {}

 private:
  void update(const Vector& x) final {
    if (a_.is_dense()) {
      margins_.noalias() = a_.dense() * x;
    } else {
      margins_.noalias() = a_.sparse() * x;
    }
    tails_ = (-margins_.array().abs()).exp();  // never overflows
    losses_ = (-margins_.array()).max(0) + tails_.log1p();
    cost_ = ridge_ * x.squaredNorm();
  }

  void differentiate(const Vector& x, const Vector& y, Vector& out) final {
    pulls_ = y.array() * (margins_.array() > 0).select(tails_, 1.0) / (1 + tails_);
    out = 2 * ridge_ * x;
    if (a_.is_dense()) {
      out.noalias() -= a_.dense().transpose() * pulls_;
    } else {
      out.noalias() -= a_.sparse().transpose() * pulls_;
    }
  }

  Matrix a_;
  double ridge_;
  Vector margins_, pulls_;
  Eigen::ArrayXd tails_;
};

/// Less the Kullback-Leibler divergence of y from equal weights.
class LogisticWithEntropy final : public Logistic {
 public:
  using Logistic::Logistic;

  double value(const Vector& x, const Vector& y) override {
    return Logistic::value(x, y) - y.dot(log_ratios(y));
  }
  void grad_y(const Vector& x, const Vector& y, Vector& out) override {
    Logistic::grad_y(x, y, out);
    out.array() -= log_ratios(y).array() + 1;
  }

 private:
  static constexpr double least_weight = 1e-12;  // keeps the derivative finite at a weight of 0

  const Vector& log_ratios(const Vector& y) {
    if (has_moved(last_y_, y)) {
      logs_ = (static_cast<double>(y.size()) * y.array().max(least_weight)).log();
    }
    return logs_;
  }

  Vector last_y_, logs_;
};

class FairRegression final : public WeightedLosses {
 public:
  FairRegression(const Matrix& a, const double* b, const Matrix& means)
      : a_(a.dense()), means_(means.dense()), b_(b, a.rows) {}

 private:
  void update(const Vector& x) override {
    residuals_.noalias() = a_ * x;
    residuals_ -= b_;
    by_row_ = residuals_.cwiseAbs2();
    losses_.noalias() = means_.transpose() * by_row_;
  }

  void differentiate(const Vector& /*x*/, const Vector& y, Vector& out) override {
    by_row_.noalias() = means_ * y;
    by_row_.array() *= 2 * residuals_.array();
    out.noalias() = a_.transpose() * by_row_;
  }

  Matrix::Dense a_, means_;
  Borrowed b_;
  Vector residuals_, by_row_;
};

class Hinge final : public WeightedLosses {
 public:
  Hinge(const Matrix& a, const Matrix& means, const double* ridge)
      : a_(a.dense()), means_(means.dense()), ridge_(ridge, a.cols) {}

 private:
  void update(const Vector& x) override {
    hinges_.noalias() = a_ * x;
    hinges_ = (1 - hinges_.array()).max(0);
    losses_.noalias() = means_.transpose() * hinges_;
    cost_ = ridge_.dot(x.cwiseAbs2());
  }

  void differentiate(const Vector& x, const Vector& y, Vector& out) override {
    pulls_.noalias() = means_ * y;
    pulls_.array() *= hinges_.array().sign();
    out = 2 * ridge_.cwiseProduct(x);
    out.noalias() -= a_.transpose() * pulls_;
  }

  Matrix::Dense a_, means_;
  Borrowed ridge_;
  Vector hinges_, pulls_;
};

class TailFit final : public WeightedLosses {
 public:
  TailFit(const Matrix& a, const double* b, double penalty)
      : a_(a.dense()), b_(b, a.rows), penalty_(penalty) {}

 private:
  void update(const Vector& x) override {
    residuals_.noalias() = a_ * x;
    residuals_ -= b_;
    losses_ = residuals_.cwiseAbs2();
    cost_ = penalty_ * x.lpNorm<1>();
  }

  void differentiate(const Vector& x, const Vector& y, Vector& out) override {
    pulls_ = 2 * y.cwiseProduct(residuals_);
    out = penalty_ * x.cwiseSign();
    out.noalias() += a_.transpose() * pulls_;
  }

  Matrix::Dense a_;
  Borrowed b_;
  double penalty_;
  Vector residuals_, pulls_;
};

class QuadraticProgram final : public WeightedLosses {
 public:
  QuadraticProgram(const Matrix& p, const double* q, const Matrix& a, const double* b)
      : p_(p.dense()), a_(a.dense()), q_(q, a.cols), b_(b, a.rows) {}

 private:
  void update(const Vector& x) override {
    px_.noalias() = p_.selfadjointView<Eigen::Lower>() * x;
    cost_ = x.dot(px_ / 2 + q_);
    losses_.noalias() = a_ * x;
    losses_ -= b_;
  }

  void differentiate(const Vector& /*x*/, const Vector& y, Vector& out) override {
    out = px_ + q_;
    out.noalias() += a_.transpose() * y;
  }

  Matrix::Dense p_, a_;
  Borrowed q_, b_;
  Vector px_;
};

class Circle final : public WeightedLosses {
 public:
  explicit Circle(const Matrix& points) : points_(points.dense()) {}

 private:
  void update(const Vector& x) override {
    offsets_ = points_.rowwise() - x.transpose();
    losses_ = offsets_.rowwise().squaredNorm();
  }

  void differentiate(const Vector& /*x*/, const Vector& y, Vector& out) override {
    out.noalias() = -2 * offsets_.transpose() * y;
  }

  Matrix::Dense points_;
  Eigen::MatrixXd offsets_;
};

class SupportVectors final : public WeightedLosses {
 public:
  explicit SupportVectors(const Matrix& a) : a_(a.dense()) {}

 private:
  void update(const Vector& x) override {
    losses_.noalias() = a_ * x;
    losses_ = 1 - losses_.array();
    cost_ = x.squaredNorm() / 2;
  }

  void differentiate(const Vector& x, const Vector& y, Vector& out) override {
    out = x;
    out.noalias() -= a_.transpose() * y;
  }

  Matrix::Dense a_;
};

/// The discounts and prices are kept for as long as y stays the same.
class Bonds final : public Function {
 public:
  Bonds(const Matrix& flows, const Matrix& exposures, const double* target, double aversion)
      : flows_(flows.sparse()),
        exposures_(exposures.dense()),
        target_(target, flows.cols),
        aversion_(aversion) {}

  double value(const Vector& x, const Vector& y) override {
    return (x - target_).lpNorm<1>() / 2 - aversion_ * std::log(worth(x, y));
  }
  void grad_x(const Vector& x, const Vector& y, Vector& out) override {
    const double pull = aversion_ / worth(x, y);
    out = (x - target_).cwiseSign() / 2 - pull * prices_;
  }
  void grad_y(const Vector& x, const Vector& y, Vector& out) override {
    const double pull = aversion_ / worth(x, y);
    held_.noalias() = flows_ * x;
    held_.array() *= -pull * discounts_.array();
    out.noalias() = exposures_.transpose() * held_;
  }

 private:
  double worth(const Vector& x, const Vector& y) {
    if (has_moved(last_y_, y)) {
      discounts_.noalias() = exposures_ * y;
      discounts_ = discounts_.array().exp();
      prices_.noalias() = flows_.transpose() * discounts_;
    }
    return prices_.dot(x);
  }

  Matrix::Sparse flows_;
  Matrix::Dense exposures_;
  Borrowed target_;
  double aversion_;
  Vector last_y_, discounts_, prices_, held_;
};

}  // namespace general
