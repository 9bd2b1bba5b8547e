/**
 * Reads files for a key, and remembers what it saw so that it can be checked again.
 *
 * <p>A digest is remembered only if every write is sure to change the file's status, which a write
 * through a memory map need not. On a network file system, the kernel is made to ask the server for
 * each status. The kernel cannot report changes that another machine makes during a compile, so
 * there the compile's own list of files has to agree with the scan.
 */
@NullMarked
package dev.once.agent.call.files;

import org.jspecify.annotations.NullMarked;
