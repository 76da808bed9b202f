#pragma once

// For studies and front ends: precisions, exact decimals, special functions, threads, limits and refusals.
#include "numeric/agm.hpp"
#include "numeric/error_model.hpp"
#include "numeric/exact.hpp"
#include "numeric/fail.hpp"
#include "numeric/float_environment.hpp"
#include "numeric/format.hpp"
#include "numeric/gauss.hpp"
#include "numeric/legendre.hpp"
#include "numeric/limits.hpp"
#include "numeric/note.hpp"
#include "numeric/parallel.hpp"
#include "numeric/precision.hpp"
#include "numeric/shape.hpp"
