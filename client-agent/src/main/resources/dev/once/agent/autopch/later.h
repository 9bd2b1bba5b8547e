// A header that follows the PCH, and finds another beside itself.
#include "nested.h"
