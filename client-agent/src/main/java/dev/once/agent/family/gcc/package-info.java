/**
 * What sets GCC apart.
 *
 * <p>A unit that uses a PCH which Once did not make is keyed on the PCH's bytes. One that is older
 * than its headers is used all the same, as by the bare compiler. GCC writes the time and the
 * working directory into a section of each BMI that it never reads, so that section is not keyed.
 * It does not read a module's sources again, so they are keyed only for diagnostics, which may
 * quote them.
 */
@NullMarked
package dev.once.agent.family.gcc;

import org.jspecify.annotations.NullMarked;
