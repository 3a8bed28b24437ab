// The only code that speaks to MPI.
#pragma once

#include <mpi.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <exception>
#include <limits>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include "saddle/core/errors.hpp"
#include "saddle/core/team.hpp"

namespace saddle::detail {

/// Every reduction begins with a packet of one fixed form, which also carries up to four numbers.
/// So a rank that has failed can always join the next one, and tell the others.
class Communicator final : public Ranks {
 public:
  /// It makes no collective call, and does not own `comm`.
  explicit Communicator(MPI_Comm comm) : comm_(comm) {
    int is_initialised = 0;
    MPI_Initialized(&is_initialised);
    if (is_initialised == 0 || is_finalised()) reject("MPI", "not running", "started by MPI_Init");
    if (comm == MPI_COMM_NULL)
      reject("comm", "MPI_COMM_NULL", "a communicator that this rank is in");
    int is_intercommunicator = 0;
    check(MPI_Comm_test_inter(comm, &is_intercommunicator));
    if (is_intercommunicator != 0) {
      reject("comm", "an intercommunicator",
             "an intracommunicator, such as MPI_Intercomm_merge makes of it");
    }
    check(MPI_Comm_rank(comm, &rank));
    check(MPI_Comm_size(comm, &count));
    check(MPI_Type_contiguous(sizeof(Packet), MPI_BYTE, &packet_type_));
    check(MPI_Type_commit(&packet_type_));
    check(MPI_Op_create(&combine, 1, &combination_));
  }

  ~Communicator() override {
    if (is_finalised()) return;
    MPI_Op_free(&combination_);
    MPI_Type_free(&packet_type_);
  }

  /// Tells the ranks how y is sliced.
  void slice_y(Index own_size) {
    size_of_y = Team{this}.sum(own_size);
    first_of_y = Team{this}.sum_before(own_size);
  }

  void agree_on_kernels(bool uses_avx2) { all_use_avx2 = Team{this}.all(uses_avx2); }

  void reduce(Operation operation, float* values, Index size) override {
    reduce_as(MPI_FLOAT, operation, values, size);
  }
  void reduce(Operation operation, double* values, Index size) override {
    reduce_as(MPI_DOUBLE, operation, values, size);
  }
  void reduce(Operation operation, long double* values, Index size) override {
    reduce_as(MPI_LONG_DOUBLE, operation, values, size);
  }

  void forget_failure() override { shared_message_.reset(); }

  [[noreturn]] void fail(const std::exception_ptr& error) override {
    Failure own = failure_of(error);
    if (own.message == shared_message_) std::rethrow_exception(error);
    throw_failure_of(exchanged({.failed_rank = rank}).failed_rank, std::move(own));
  }

 private:
  static constexpr int none = std::numeric_limits<int>::max();

  struct Packet {
    std::array<long double, 4> values{};
    std::int64_t size = 0;  // of the reduction; -1 if the ranks disagree on it, or on its operation
    int failed_rank = none;
    Operation operation = Operation::sum;
  };

  enum class Kind : std::uint8_t { invalid_argument, out_of_range, other };

  struct Failure {
    Kind kind = Kind::other;
    std::string message;
  };

  static Failure failure_of(const std::exception_ptr& error) {
    try {
      std::rethrow_exception(error);
    } catch (const std::invalid_argument& known) {
      return {Kind::invalid_argument, known.what()};
    } catch (const std::out_of_range& known) {
      return {Kind::out_of_range, known.what()};
    } catch (const std::exception& known) {
      return {Kind::other, known.what()};
    } catch (...) {
      return {Kind::other, "an exception of unknown type"};
    }
  }

  static bool is_finalised() {
    int flag = 0;
    MPI_Finalized(&flag);
    return flag != 0;
  }

  static void check(int code) {
    if (code != MPI_SUCCESS)
      throw std::runtime_error("an MPI call failed with code " + to_text(code));
  }

  /// MPI's buffers need not be aligned. A NaN wins a maximum, whichever side it is on.
  static void combine(void* from, void* into, int* length, MPI_Datatype* /*type*/) {
    for (std::size_t offset = 0; offset < static_cast<std::size_t>(*length) * sizeof(Packet);
         offset += sizeof(Packet)) {
      Packet a, b;
      std::memcpy(&a, static_cast<char*>(from) + offset, sizeof a);
      std::memcpy(&b, static_cast<char*>(into) + offset, sizeof b);
      b.failed_rank = std::min(a.failed_rank, b.failed_rank);
      if (a.size != b.size || a.operation != b.operation) b.size = -1;
      for (std::size_t k = 0; k < b.values.size() && std::cmp_less(k, b.size); ++k) {
        const long double other = a.values[k];
        long double& own = b.values[k];
        own = b.operation == Operation::sum      ? own + other
              : other > own || std::isnan(other) ? other
                                                 : own;
      }
      std::memcpy(static_cast<char*>(into) + offset, &b, sizeof b);
    }
  }

  [[nodiscard]] Packet exchanged(const Packet& own) const {
    Packet all;
    check(MPI_Allreduce(&own, &all, 1, packet_type_, combination_, comm_));
    return all;
  }

  template <class Scalar>
  void reduce_as(MPI_Datatype type, Operation operation, Scalar* values, Index size) {
    forget_failure();
    Packet packet{.size = size, .operation = operation};
    const bool fits = size <= std::ssize(packet.values);
    if (fits) std::copy_n(values, size, packet.values.begin());
    packet = exchanged(packet);
    if (packet.failed_rank != none) throw_failure_of(packet.failed_rank, {});
    if (packet.size < 0) {
      throw_on_all(
          Kind::other,
          "the ranks have lost step; each must run the same build, with the same x and sets");
    }
    for (Index k = 0; fits && k < size; ++k)
      values[k] = static_cast<Scalar>(packet.values.data()[k]);
    constexpr Index most = std::numeric_limits<int>::max();
    for (Index first = 0; !fits && first < size; first += most) {
      check(MPI_Allreduce(MPI_IN_PLACE, values + first,
                          static_cast<int>(std::min(most, size - first)), type,
                          operation == Operation::sum ? MPI_SUM : MPI_MAX, comm_));
    }
  }

  /// `failure` counts only on that rank.
  [[noreturn]] void throw_failure_of(int failed_rank, Failure failure) {
    std::array<int, 2> head{static_cast<int>(failure.kind),
                            static_cast<int>(failure.message.size())};
    check(MPI_Bcast(head.data(), 2, MPI_INT, failed_rank, comm_));
    failure.message.resize(static_cast<std::size_t>(head[1]));
    check(MPI_Bcast(failure.message.data(), head[1], MPI_CHAR, failed_rank, comm_));
    throw_on_all(static_cast<Kind>(head[0]),
                 "on rank " + to_text(failed_rank) + ": " + failure.message);
  }

  /// All ranks call it at once, with the same arguments.
  [[noreturn]] void throw_on_all(Kind kind, const std::string& message) {
    shared_message_ = message;
    if (kind == Kind::invalid_argument) throw std::invalid_argument{message};
    if (kind == Kind::out_of_range) throw std::out_of_range{message};
    throw std::runtime_error{message};
  }

  MPI_Comm comm_;
  MPI_Datatype packet_type_{};
  MPI_Op combination_{};
  /// The message of the error that all ranks have just thrown, which the enclosing tasks pass on
  /// without another exchange. The next task or reduction clears it.
  std::optional<std::string> shared_message_;
};

}  // namespace saddle::detail
