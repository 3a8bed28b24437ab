// An order of elimination that keeps a Cholesky factor sparse.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "saddle/linalg/cholesky/graph.hpp"

namespace saddle::detail {

/// The quotient graph of approximate minimum degree (Amestoy, Davis and Duff, 1996), with the pivot
/// chosen by approximate mean fill (Rothberg and Eisenstat, 1998). On linear programs that needs
/// far fewer operations than the least degree, which is all that Eigen offers.
///
/// An eliminated variable becomes an element, which stands for the clique of its neighbours.
/// Variables with the same neighbours merge into one of greater weight.
class MinimumFill {
 public:
  /// The node at each place. The graph is symmetric. Empty if `should_stop()` ended it, or once the
  /// factor is plainly going to have more than `most_entries`.
  static Eigen::VectorXi order(const Graph& graph, double most_entries,
                               const std::function<bool()>& should_stop) {
    return MinimumFill{graph}.run(most_entries, should_stop);
  }

 private:
  struct Node {
    /// In the pool. A variable lists its elements and then its variables; an element, its
    /// variables.
    Index start = 0;
    int length = 0, elements = 0;
    /// 0 once merged or eliminated, and negative while in the newest element.
    int weight = 1;
    /// Of a variable, a bound; of an element, the weight of its variables.
    int degree = 0;
    /// For an element, `stamp_` plus its weight outside the newest one; 0 once absorbed.
    std::int64_t outside = 1;
    int key = 0, previous = -1, next = -1;  // in the list of its score, or of its hash
    int next_member = -1, last_member = -1;
  };

  explicit MinimumFill(const Graph& graph)
      : size_(graph.size()),
        nodes_(static_cast<std::size_t>(size_)),
        by_score_(Eigen::VectorXi::Constant(resolution * size_ + 1, -1)),
        by_hash_(Eigen::VectorXi::Constant(size_, -1)),
        order_(size_),
        end_(size_) {
    // Such a node would be scanned at nearly every step, and goes last anyway.
    const double dense = std::max(16.0, 10 * std::sqrt(size_));
    for (int i = size_ - 1; i >= 0; --i) {
      if (graph[i].size() > dense) node(i).weight = 0, order_(--end_) = i;
    }
    pool_.reserve(graph.neighbours.size() * 3 / 2);
    for (int i = 0; i < size_; ++i) {
      if (node(i).weight == 0) continue;
      node(i).start = std::ssize(pool_);
      for (const int j : graph[i]) {
        if (j != i && node(j).weight != 0) pool_.push_back(j);
      }
      node(i).degree = node(i).length = static_cast<int>(std::ssize(pool_) - node(i).start);
      node(i).last_member = i;
      enlist(i, 0);
    }
  }

  /// Scores are told apart to this fraction of a degree.
  static constexpr int resolution = 2;

  Node& node(int i) { return nodes_[static_cast<std::size_t>(i)]; }
  Graph::Range list(int i, int from, int to) {
    return {pool_.data() + node(i).start + from, pool_.data() + node(i).start + to};
  }
  Graph::Range list(int i) { return list(i, 0, node(i).length); }

  Eigen::VectorXi run(double most_entries, const std::function<bool()>& should_stop) {
    constexpr int pivots_between_clocks = 256;
    double entries = 0;
    for (int count = 1; placed_ < end_; ++count) {
      if (count % pivots_between_clocks == 0 && should_stop && should_stop()) return {};
      while (by_score_(least_key_) < 0) ++least_key_;
      if (entries + listed_degrees_ / 2 > most_entries) return {};
      const int pivot = by_score_(least_key_);
      const int first = placed_;
      delist(pivot);
      place(pivot);
      form_element(pivot);
      measure_elements(pivot);
      for (const int i : list(pivot)) prune(i, pivot);
      stamp_ += size_ + 1;
      for (const int i : list(pivot)) merge_twins(i);
      rescore(pivot);
      entries += static_cast<double>(placed_ - first) * node(pivot).degree;
    }
    return std::move(order_);
  }

  /// `clique` of its neighbours are joined already.
  void enlist(int i, int clique) {
    Node& own = node(i);
    const double fill =
        static_cast<double>(own.degree - clique) * std::max(own.degree + clique - 1, 0);
    own.key = static_cast<int>(resolution * std::sqrt(fill / std::sqrt(own.weight)));
    listed_degrees_ += static_cast<double>(own.weight) * own.degree;
    own.previous = -1;
    own.next = std::exchange(by_score_(own.key), i);
    if (own.next >= 0) node(own.next).previous = i;
    least_key_ = std::min(least_key_, own.key);
  }

  void delist(int i) {
    const Node& own = node(i);
    listed_degrees_ -= static_cast<double>(std::abs(own.weight)) * own.degree;
    if (own.next >= 0) node(own.next).previous = own.previous;
    (own.previous >= 0 ? node(own.previous).next : by_score_(own.key)) = own.next;
  }

  void place(int i) {
    node(i).weight = 0;
    for (; i >= 0; i = node(i).next_member) order_(placed_++) = i;
  }

  void form_element(int pivot) {
    Node& own = node(pivot);
    clique_.clear();
    own.degree = 0;
    const auto join = [&](Graph::Range variables) {
      for (const int i : variables) {
        if (node(i).weight <= 0) continue;
        own.degree += node(i).weight;
        node(i).weight *= -1;
        clique_.push_back(i);
        delist(i);
      }
    };
    for (const int element : list(pivot, 0, own.elements)) {
      if (std::exchange(node(element).outside, 0) != 0) join(list(element));
    }
    join(list(pivot, own.elements, own.length));
    own.start = std::ssize(pool_);
    own.length = static_cast<int>(clique_.size());
    own.outside = 1;
    pool_.insert(pool_.end(), clique_.begin(), clique_.end());
  }

  void measure_elements(int pivot) {
    for (const int i : list(pivot)) {
      for (const int element : list(i, 0, node(i).elements)) {
        Node& met = node(element);
        if (met.outside == 0) continue;
        met.outside = (met.outside >= stamp_ ? met.outside : stamp_ + met.degree) + node(i).weight;
      }
    }
  }

  /// Drops what the new element covers, and bounds the degree outside it. A variable with nothing
  /// else is eliminated at once.
  void prune(int i, int pivot) {
    Node& own = node(i);
    int* const first = pool_.data() + own.start;
    int* kept = first;
    std::int64_t degree = 0;
    std::int64_t hash = 0;
    const auto keep = [&](int other, std::int64_t weight) {
      if (weight > 0) *kept++ = other, degree += weight, hash += other;
    };
    for (const int element : list(i, 0, own.elements)) {
      std::int64_t& outside = node(element).outside;
      if (outside == stamp_) outside = 0;
      keep(element, outside - stamp_);
    }
    const auto elements = static_cast<int>(kept - first);
    for (const int j : list(i, own.elements, own.length)) keep(j, node(j).weight);
    if (degree == 0) {
      node(pivot).degree += own.weight;
      return place(i);
    }
    own.degree = static_cast<int>(std::min<std::int64_t>(own.degree, degree));
    *kept = first[elements];  // the pivot, or an element that it absorbed, has left a place
    first[elements] = pivot;
    own.elements = elements + 1;
    own.length = static_cast<int>(kept - first) + 1;
    own.key = static_cast<int>(hash % size_);
    own.next = std::exchange(by_hash_(own.key), i);
  }

  /// Among the variables that share a hash with this one.
  void merge_twins(int hashed) {
    if (node(hashed).weight >= 0) return;
    for (int i = std::exchange(by_hash_(node(hashed).key), -1); i >= 0; i = node(i).next) {
      Node& own = node(i);
      if (own.next < 0) break;
      for (const int other : list(i)) node(other).outside = stamp_;
      const auto is_marked = [&](int other) { return node(other).outside == stamp_; };
      for (int* link = &own.next; *link >= 0;) {
        Node& twin = node(*link);
        if (twin.length != own.length || !std::ranges::all_of(list(*link), is_marked)) {
          link = &twin.next;
          continue;
        }
        own.weight += std::exchange(twin.weight, 0);
        node(std::exchange(own.last_member, twin.last_member)).next_member = *link;
        *link = twin.next;
      }
      ++stamp_;
    }
  }

  void rescore(int pivot) {
    Node& element = node(pivot);
    int* kept = pool_.data() + element.start;
    for (const int i : list(pivot)) {
      Node& own = node(i);
      if (own.weight == 0) continue;
      own.weight *= -1;
      const int clique = element.degree - own.weight;
      own.degree = std::max(std::min(own.degree + clique, end_ - placed_ - own.weight), clique);
      enlist(i, clique);
      *kept++ = i;
    }
    element.length = static_cast<int>(kept - pool_.data() - element.start);
    pool_.resize(static_cast<std::size_t>(element.start + element.length));
  }

  int size_;
  std::vector<Node> nodes_;
  std::vector<int> pool_, clique_;
  Eigen::VectorXi by_score_, by_hash_, order_;
  int end_;                    // where the dense nodes begin
  double listed_degrees_ = 0;  // about twice the edges that are left, all of which the factor gets
  int placed_ = 0;
  int least_key_ = 0;
  std::int64_t stamp_ = 2;
};

}  // namespace saddle::detail
