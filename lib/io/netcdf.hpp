#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// Reads netCDF, classic and 4, through netCDF-C.
namespace scatkern::detail {

bool is_netcdf(std::string_view bytes);

struct NetcdfVariable {
  std::string name;
  std::string units;
  std::vector<std::string> dimensions;
  std::vector<std::size_t> sizes;
};

/// netCDF-C runs in a child process. It loads some forty other libraries, is not safe in threads, and may
/// crash or run away on a damaged file; none of that then reaches the caller.
class NetcdfFile {
 public:
  NetcdfFile(std::string_view bytes, std::string name);
  ~NetcdfFile();
  NetcdfFile(const NetcdfFile&) = delete;
  NetcdfFile& operator=(const NetcdfFile&) = delete;

  [[nodiscard]] const std::vector<NetcdfVariable>& variables() const { return variables_; }
  /// Null if there is none.
  [[nodiscard]] const NetcdfVariable* find(std::string_view name) const;

  /// `count` numbers along one dimension, from `start`, which has an index for each. They are scaled as the
  /// variable's attributes say, and a fill value is NaN.
  [[nodiscard]] std::vector<double> read(const NetcdfVariable& variable,
                                         const std::vector<std::size_t>& start, std::size_t along,
                                         std::size_t count) const;

 private:
  void read_variables();
  [[nodiscard]] std::string answer() const;
  void receive(char* bytes, std::size_t count) const;
  void stop() const;
  [[noreturn]] void refuse(std::string_view cause) const;

  std::string name_;
  int socket_ = -1;
  int child_ = -1;
  std::vector<NetcdfVariable> variables_;
};

}  // namespace scatkern::detail
