#include "gauge/error.hpp"
