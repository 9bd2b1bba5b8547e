package dev.once.agent.preprocess.scan;

import java.util.List;

/**
 * The directories that headers are looked for in, as the compiler listed them.
 *
 * @param directories first those for quoted names only, then those for all names
 * @param warnedOf the missing ones, if the compiler may warn of them
 */
public record SearchPath(List<Directory> directories, int firstAngled, List<String> warnedOf) {
  /** One of them. */
  public record Directory(String name, boolean system) {}
}
