/**
 * The steps of one call, written once for all compiler families. Start reading at {@code Pipeline}.
 * It may use every area but {@code cli} and {@code daemon}.
 *
 * <p>A miss normally runs the compiler once, and has it list what it reads: by a depfile, which is
 * added if the caller wants none, and by GNU as. Macros can put an {@code .incbin} together where
 * no text shows it, so any other assembler is traced if the code has such macros. A result is not
 * stored if the compile has read a file that is not keyed.
 *
 * <p>The compiler also runs with {@code -E} where that is not enough. This is so when the code may
 * have a hidden input, a time macro, a pragma inside a macro, or a path that differs between
 * checkouts; when {@code -MMD} leaves out a system header that this agent has not seen the compiler
 * read; when an added option could show in the result or reach a prefix command; for assembly,
 * PCHs, Microsoft's rules, traced compiles and audits; and once this compiler has contradicted a
 * scan.
 *
 * <p>{@code -E} is too slow to run on every miss for the sake of the code key. It runs in the
 * caller's time only if a cheap guess from the scan matches a unit that was compiled before. A
 * wrong guess costs a hit or a run of {@code -E}, and nothing else.
 *
 * <p>{@code #pragma GCC target} can define macros that decide which code is compiled, and {@code
 * -E} may not show that code. Such a miss is compiled twice, once to check what it reads, and its
 * result stays with its checkout. The same holds where earlier code can change the answer of GCC's
 * {@code __has_builtin} or Clang's {@code __is_identifier}.
 *
 * <p>A hint serves another checkout only if the build directory lies in it in the same way, and the
 * scan could not rest on the checkout's path. It could if the text names a file of the checkout
 * absolutely, if headers are searched for above the checkout, or if GCC may name a system header by
 * a real path that is shorter only there. An audit never uses a hint. The compiler's shared answers
 * may quote a macro, so they are kept for one token unless {@code share_keys} is set, and are never
 * taken from a restricted scope.
 */
@NullMarked
package dev.once.agent.compile;

import org.jspecify.annotations.NullMarked;
