/* It must give the same object whether UNUSED is 0 or 1, in any standard of C. */
struct used { int a; long b; };
int outside(const char *, struct used *);
extern int shared;

#if UNUSED
struct spare { struct used inner; union { short s; char c[3]; } u; };
enum level { LOW, HIGH = 7 };
typedef int (*callback)(struct spare *, enum level);
int declared(callback);
__attribute__((visibility("hidden"))) int hidden(void);
extern struct spare elsewhere;
static __inline__ int branches(int n) {
  switch (n) { case 0: return outside("unused", 0); case 1: return hidden(); case 2: return shared; }
  while (n--) if (declared(0)) goto done;
done:
  return elsewhere.u.s * 1.5;
}
static __inline__ __attribute__((always_inline)) int *address(void) { return &shared; }
#endif

static int counted(int n) {
  static int calls;
  static const char *const names[] = {"one", "two", "three"};
  struct used local;
  local.a = calls++;
  local.b = n;
  return outside(names[n], &local) + outside(__func__, 0);
}

#if UNUSED
static __inline__ int later(int n) { int table[4] = {1, 2, 3, 4}; return table[n] + outside("later", 0); }
#endif

int chosen(int n) {
  switch (n) {
    case 0: return 11;
    case 1: return 4;
    case 2: return 19;
    case 3: return 2;
    case 4: return 23;
    case 5: return 6;
  }
  return 0;
}

int jumps(int n) {
  while (shared--)
    switch (n++) {
      case 0: counted(2); break;
      case 1: outside("a", 0); break;
      case 2: counted(shared); break;
      case 3: shared = 9; break;
      case 4: return outside("b", 0);
      case 5: shared = chosen(shared); break;
    }
  return n;
}
