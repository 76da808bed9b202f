#pragma once

// For studies and front ends: tolerances as text, the factors of the conventions, remedies, and slabs as
// text.
#include "kernel/moment_table.hpp"
#include "kernel/point.hpp"
#include "kernel/polarised/block_matrices.hpp"
#include "kernel/remedy.hpp"
#include "kernel/request.hpp"
#include "phase/polarised/elements.hpp"
#include "slab/problem.hpp"
