#pragma once

#include "phase/files/phase_file.hpp"

/// The known formats, a file each. Each gives nothing for a file without its signature.
namespace scatkern::detail {

std::optional<PhaseFile> read_netcdf(const FileContent& content, const FileRequest& request);
std::optional<PhaseFile> read_npy(const FileContent& content, const FileRequest& request);
std::optional<PhaseFile> read_shdom_table(const FileContent& content, const FileRequest& request);
std::optional<PhaseFile> read_shdom_properties(const FileContent& content, const FileRequest& request);
std::optional<PhaseFile> read_rt3(const FileContent& content, const FileRequest& request);
std::optional<PhaseFile> read_meerhoff(const FileContent& content, const FileRequest& request);
std::optional<PhaseFile> read_vlidort(const FileContent& content, const FileRequest& request);
std::optional<PhaseFile> read_libradtran_layer(const FileContent& content, const FileRequest& request);
std::optional<PhaseFile> read_six_s(const FileContent& content, const FileRequest& request);
std::optional<PhaseFile> read_aeronet(const FileContent& content, const FileRequest& request);
std::optional<PhaseFile> read_radmc(const FileContent& content, const FileRequest& request);
std::optional<PhaseFile> read_angles_then_values(const FileContent& content, const FileRequest& request);

}  // namespace scatkern::detail
