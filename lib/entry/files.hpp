#pragma once

// For studies and front ends: grids, lists and text, the writers, and what a file holds.
#include "io/atomic_file.hpp"
#include "io/lists.hpp"
#include "io/nodes.hpp"
#include "io/npy.hpp"
#include "io/row_writer.hpp"
#include "io/table_stream.hpp"
#include "io/text_file.hpp"
#include "phase/files/inspect.hpp"
