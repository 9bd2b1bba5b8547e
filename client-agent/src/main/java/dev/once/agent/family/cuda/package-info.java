/**
 * CUDA and its kin, which compile a unit once for the host and once for each device.
 *
 * <p>No two runs of nvcc give the same object, since it holds the name of a temporary file. nvcc
 * also puts a hash of the source's path into the names of private functions and variables, and into
 * every object that is made with {@code -rdc}.
 */
@NullMarked
package dev.once.agent.family.cuda;

import org.jspecify.annotations.NullMarked;
