# The project that "make demo" builds.
CXXFLAGS := -std=c++17 -O2 -Wall -Wextra -Werror -MMD
OBJECTS := main.o count.o split.o table.o

wordfreq: $(OBJECTS)
	$(CXX) -o $@ $^

.PHONY: objects
objects: $(OBJECTS)

-include $(OBJECTS:.o=.d)
