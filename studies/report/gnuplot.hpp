#pragma once

#include <filesystem>
#include <string>

#include "studies/report/figure.hpp"

namespace scatkern::detail {

constexpr std::string_view gnuplot_missing =
    "gnuplot was not found, so nothing is drawn; install it (on Debian: apt install gnuplot-nox)";

/// Runs a script in its folder, for formats such as "png svg". Returns false if gnuplot is not installed.
bool run_gnuplot(const std::filesystem::path& folder, const std::string& figure_name,
                 const std::string& formats);

/// A new folder that is removed with all it holds.
class ScratchFolder {
 public:
  explicit ScratchFolder(const std::filesystem::path& parent);
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

/// Refuses a picture's name unless it ends in .png, .svg or .pdf and can be written.
void check_picture_path(const std::string& path);

/// Draws one picture, and leaves no other file.
void draw_picture(const Figure& figure, const std::string& path);

}  // namespace scatkern::detail
