// The sample that Qualifications.java compiles, with a PCH of its first header and without.
#include <first.h>
#include <later.h>

static int late = outside(__COUNTER__);

int Private::get() { return old(); }

int both(const int *values, int count) {
  return least(values, count, [](int a, int b) { return a > b; }) + least(values, count, ascending);
}

double all(Box<long> *box) {
  try {
    return Box<int>().get() + box->get() + early() + next() + unnamed.get() + shared + own + late;
  } catch (const Box<char> &thrown) {
    return thrown.get();
  }
}

const char *name(bool first) { return first ? first_name() : nested_name(); }
