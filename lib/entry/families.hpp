#pragma once

// For studies and front ends: the registry of families, and the terms of a spec.
#include "phase/registry.hpp"
#include "phase/spec/stored_spec.hpp"
