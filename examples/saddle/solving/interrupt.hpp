// Ctrl-C as a request to stop.
#pragma once

namespace cli {

/// From now on Ctrl-C only sets `interrupted`. Another, a second or more later, ends the program.
void catch_interrupts();

bool interrupted();

}  // namespace cli
