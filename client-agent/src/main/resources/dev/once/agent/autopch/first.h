// The precompiled part of the sample that Qualifications.java compiles.
#ifndef FIRST_H
#define FIRST_H

template <class Compare>
__attribute__((noinline)) int least(const int *values, int count, Compare before) {
  int best = values[0];
  for (int i = 1; i < count; i++) best = before(values[i], best) ? values[i] : best;
  return best;
}

// The symbols of lambdas and unnamed types hold numbers.
constexpr auto ascending = [](int a, int b) { return a < b; };
static struct {
  __attribute__((noinline)) int get() const { return value; }
  int value;
} unnamed = {3};

// Definitions are emitted, and objects initialised, in some order.
int outside(int);
template <class T>
struct Box {
  virtual ~Box() {}
  virtual T get() const { return held + count++; }
  T held = T(1.5);
  static int count;
};
template <class T>
int Box<T>::count = outside(sizeof(T));
inline int shared = outside(1);
static int own = outside(2);
inline double early() { return Box<double>().get(); }
inline const char *first_name() { return __FILE__; }
inline int next() {
  static int last = outside(__COUNTER__);
  return ++last;
}

// These draw warnings only at the end of the unit.
class Private {
  int never_used;

 public:
  int get();
};
static int never_called() { return 0; }
[[deprecated]] int old();

#endif
