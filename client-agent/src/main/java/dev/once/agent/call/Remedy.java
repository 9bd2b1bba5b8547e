package dev.once.agent.call;

/**
 * A step that turns a bypass, or a miss for a path, into a hit. Remedies go to the server, so they
 * are fixed sentences that quote no value. {@code AdviceIT} follows each one.
 */
public enum Remedy {
  NONE(""),
  ONE_SOURCE("Compile one source in each command."),
  ORDINARY_INPUT("Give the compiler ordinary files to read."),
  ORDINARY_OUTPUT("Have the compiler write to ordinary files."),
  NAME_OUTPUT_ONCE("Name each output only once."),
  COMPILER_NEXT(
      "Put once directly in front of the compiler. If a program must come between, name it in prefix_command."),
  DESCRIBE_OPTION(
      "If the next word is the option's value, list the option in plain_options or file_options, with _ at its end. Otherwise compile one source in each command."),
  LEAVE_OPTION_OUT("Leave the option out."),
  UNSET_VARIABLE("Unset the variable."),
  NO_PREFIX("Compile these units without prefix_command, distcc or icecc."),
  PLAIN_WORDS("Quote the response file's words more simply, or pass them directly."),
  NAME_MODULE("Name the module in the option, as in -fmodule-file=NAME=FILE."),
  REBUILD_PCH("Make the precompiled header again."),
  WITHOUT_PCH("Compile these units without the precompiled header."),
  SET_EPOCH("Set SOURCE_DATE_EPOCH to a fixed number of seconds since 1970."),
  WITHOUT_TIME("Take the use of the time out of the code, or keep it to one small source file."),
  NAME_ASSEMBLER_FILE("Write the file's name out in the directive."),
  MAKE_PROFILE("Make the profile first, or leave -fprofile-use out."),
  MORE_MEMORY("Give the machine or the container more memory, and then run once agent stop."),
  CORRECT_SETTING("Correct it; once config shows where it comes from."),
  EXTRA_FILE("Create the file, or take it out of extra_files."),
  USABLE_CACHE("Make it writable and free some space, or set ONCE_DIR to another directory."),

  // For paths, which may need several of them.
  PREFIX_MAP("Set ONCE_PREFIX_MAP=true everywhere, or prefix_map = true in .once.toml."),
  PATH_OUT_OF_VALUE("Take the path out of that value."),
  RELATIVE_PATHS("Give the compiler relative paths to the project's files and directories."),
  RELATIVE_INCLUDES("Replace the absolute paths in #include lines with relative ones."),
  PCH_BELOW("Have the precompiled header written in or below the directory that it is made in."),
  SAME_DEPTH("Build at the same depth inside each checkout."),
  DEPENDENCIES_BESIDE("Put each dependency beside the checkout, under the same name everywhere."),
  SAME_PATHS("Use the same paths everywhere.");

  public final String text;

  Remedy(String text) {
    this.text = text;
  }
}
