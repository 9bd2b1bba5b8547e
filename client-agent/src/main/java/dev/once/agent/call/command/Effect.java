package dev.once.agent.call.command;

import com.google.common.collect.Sets;
import java.util.EnumSet;
import java.util.Set;

/** What an option reads, writes or affects, beyond the code. {@code options.txt} assigns these. */
public enum Effect {
  COMPILE_STAGE,
  ASSEMBLY_STAGE,
  PREPROCESS_STAGE,
  SYNTAX_STAGE,
  MODULE_STAGE,
  OUTPUT,
  /** The output that the next option names is /dev/null. */
  DISCARDS_OUTPUT,
  LANGUAGE,
  /** Only inputs follow, so no option can be added at the end. */
  ENDS_OPTIONS,

  DEFINE,
  UNDEFINE,
  /** Adds a directory to one of the four parts of the search path. */
  SEARCH,
  QUOTE_DIRECTORY,
  ANGLE_DIRECTORY,
  SYSTEM_DIRECTORY,
  AFTER_DIRECTORY,
  /** Adds a directory for {@code .incbin} and {@code .include} alone. */
  ASSEMBLER_DIRECTORY,
  FORCED_INCLUDE,
  FORCED_MACROS,
  /** Names a PCH for Clang to load. */
  USES_PCH,
  /** Has Clang write a PCH, whatever the language. */
  EMITS_PCH,
  OMITS_PCH_TIMES,
  /** Makes a compile with a PCH differ from a plain one. */
  SHAPES_PCH,
  /** Changes preprocessing in a way that the scanner leaves to the compiler. */
  BEYOND_SCANNER,
  /** The preprocessor follows Microsoft's compiler. */
  MICROSOFT_RULES,
  /** The value names a table that gives files other names. */
  REMAPS_FILES,
  /** Has the name of each header printed as it is entered. */
  LISTS_INCLUDES,
  /** Changes how {@code -E} prints its text. */
  TEXT_STYLE,
  /**
   * Reaches the preprocessor through {@code -Wp} or {@code -Xclang}, after the driver's own
   * options.
   */
  PAST_DRIVER,

  DEPFILE,
  DEPFILE_PATH,
  DEPFILE_TARGET,
  DEPFILE_STYLE,
  SPLIT_DWARF,
  COVERAGE_NOTES,
  /** Has a program write the counts that gcov reads. */
  COVERAGE_COUNTS,
  /** Puts the source's regions into the object, for llvm-cov. */
  COVERAGE_MAP,
  /** Replaces the working directory in that map. */
  COVERAGE_DIRECTORY,
  /** The object holds intermediate code, for the linker to compile. */
  LTO,
  STACK_USAGE,
  CALL_GRAPH,
  CLONE_LIST,
  DIAGNOSTICS_FILE,
  /** Sends diagnostics to a file as SARIF or JSON. */
  DIAGNOSTICS_REPORT,
  /** Asks the assembler for a listing. */
  LISTING,

  /** Turns C++ modules on, where the language standard does not. */
  ENABLES_MODULES,
  /** Says where the interfaces of modules are. */
  FINDS_MODULES,
  /** The source is looked for as a header is, as GCC's manual does for the module std. */
  SEARCHES_FOR_SOURCE,
  /** Has a module's interface written beside its object. */
  MODULE_OUTPUT,
  /** Has the modules that a unit provides and imports written to a file. */
  MODULE_SCAN,

  /** Nothing describes it, so it must pass a trial. */
  UNDESCRIBED,
  /**
   * It may read or write anything. So only the caller's own compile gets it, and that is traced.
   */
  UNPROBED,
  /** It shows in diagnostics alone. */
  COLOUR,
  /** It is left out of the key. */
  IGNORED,
  /** Loads the code that the value names. */
  PLUGIN,
  PLUGIN_ARGUMENT,

  /** The compiler reads the file that the value names. */
  READS_FILE,
  /** What that file or profile holds can show in the output, but not where it lies. */
  DATA_FILE,
  /** The value is a pattern for the paths of source files. */
  MATCHES_PATHS,
  /** It stands for a family that vendors add to, so a value after "=" may name a file to read. */
  OPEN_ENDED,
  /** Silences warnings or makes errors of them, which would hide a probe's answer. */
  WARNING_POLICY,
  /** Has a program write a profile, or is optimised by one. */
  PROFILING,
  PROFILE_USE,
  PROFILE_DIRECTORY,
  /** The value is a path that changes what the driver runs or finds. */
  TOOLCHAIN_PATH,
  /** The value is the directory that holds the system's headers. */
  SYSROOT,

  /** A link reads or writes at the paths in the value, and has no other use for them. */
  LINK_PATH,

  DEBUG,
  /** Every macro definition goes into the output. */
  DEBUG_MACROS,
  NO_DEBUG,
  DEBUG_MAP,
  MACRO_MAP,
  /** Replaces the working directory in debug information. */
  COMPILATION_DIRECTORY,
  /** The output can depend on how inputs' paths are spelt. */
  EMBEDS_PATHS,
  /** The output can depend on the working directory. */
  EMBEDS_DIRECTORY,
  /** The output can depend on every word of the command, and on the working directory. */
  EMBEDS_COMMAND,
  /** The output holds absolute paths, however the command spells them. */
  RESOLVES_PATHS,
  /** The output can depend on where comments and directives lie in their files. */
  EMBEDS_LAYOUT,
  /** The output holds the name that it was written under. */
  EMBEDS_OUTPUT_NAME,
  /** The output holds a checksum of each file, so even a comment shows. */
  EMBEDS_CHECKSUMS,
  /** Asks for the options to be recorded. Each family says how much of the command that takes. */
  RECORDS_SWITCHES,
  /** The output holds source lines, even from files that {@code #line} names. */
  QUOTES_SOURCE,
  /** Some families then use random numbers, unless there is a {@link #SEED}. */
  RANDOM,
  SEED,
  /** The output differs from run to run. */
  IRREPRODUCIBLE;

  /** The effects of the options that may make an output depend on where its checkout is. */
  public static final Set<Effect> SHOW_PATHS =
      Set.of(DEBUG, EMBEDS_PATHS, EMBEDS_DIRECTORY, EMBEDS_COMMAND, UNDESCRIBED);

  /** The effects of the options that ask for a depfile or shape it. */
  public static final Set<Effect> DEPFILE_OPTIONS =
      Set.of(DEPFILE, DEPFILE_PATH, DEPFILE_TARGET, DEPFILE_STYLE);

  /** The effects of the options that have a file written that is named after the output. */
  public static final Set<Effect> WRITES_BESIDE =
      Set.of(COVERAGE_NOTES, STACK_USAGE, CALL_GRAPH, CLONE_LIST, SPLIT_DWARF);

  /** The effects of the options that say what is written, and where. */
  public static final Set<Effect> SHAPES_OUTPUT =
      Sets.immutableEnumSet(
          Sets.union(
              DEPFILE_OPTIONS,
              EnumSet.of(
                  COMPILE_STAGE,
                  ASSEMBLY_STAGE,
                  PREPROCESS_STAGE,
                  SYNTAX_STAGE,
                  MODULE_STAGE,
                  EMITS_PCH,
                  OUTPUT,
                  TEXT_STYLE,
                  LISTS_INCLUDES,
                  DIAGNOSTICS_FILE,
                  DIAGNOSTICS_REPORT,
                  LISTING,
                  MODULE_OUTPUT,
                  MODULE_SCAN)));
}
