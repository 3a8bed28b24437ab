// The atoms, derivatives and conic form of expressions.
#include "saddle/expressions/graph/definitions.hpp"
