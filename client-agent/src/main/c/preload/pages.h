// Puts a compiler's memory on transparent huge pages, which spares it most of its page faults.
#pragma once

// For what malloc gives out.
void advise_heap(void);

// For the large anonymous mappings that the program makes from now on, as GCC's collector does.
void advise_mappings(void);
