#pragma once

// For studies and front ends: the registry of families, and the terms of a spec.
#include "phase/particles/properties.hpp"
#include "phase/particles/resolve_sizes.hpp"
#include "phase/particles/size_range.hpp"
#include "phase/registry.hpp"
#include "phase/spec/spec_parser.hpp"
#include "phase/spec/stored_spec.hpp"
