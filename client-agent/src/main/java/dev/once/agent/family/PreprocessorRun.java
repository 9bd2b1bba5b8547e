package dev.once.agent.family;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.RunResult;
import dev.once.agent.preprocess.scan.PreprocessedText;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** A run of the compiler over a unit, out of the caller's sight, which shows what it reads. */
public record PreprocessorRun(
    List<String> command, RunResult result, PreprocessedText text, Optional<Depfile> depfile) {
  /** What it is wanted for. */
  public enum Kind {
    /**
     * To check a scan, and for the code key. Its depfile is in the style that the caller asks for.
     * Input that needs no preprocessing stands for its own text.
     */
    PLAIN,

    /** Only to hear from the front end that no time macro is used. This costs most of a compile. */
    TIMELESS,
    /** For a unit that may be given a PCH of the build's own. */
    BESIDE_PCH,
    /** For a unit that was not scanned. It also shows a PCH that is loaded. */
    UNSCANNED,
    /** For code that preprocessing may not show. The text is the assembly from a real compile. */
    COMPILED,
    /** The same with any debug information, which decides whether a PCH is loaded. */
    COMPILED_BESIDE_PCH,
    /** Only the files that the real front end reads. This costs most of a compile. */
    FILES_READ
  }

  /** Stands in the text for {@code __DATE__}. */
  public static final String DATE = "once-reads-the-date";

  /** Stands in the text for {@code __TIME__}. */
  public static final String CLOCK = "once-reads-the-clock";

  /** Stands in the text for {@code __TIMESTAMP__}. */
  public static final String FILE_TIME = "once-reads-a-file-time";

  public static final List<String> TIME_MARKERS = List.of(DATE, CLOCK, FILE_TIME);

  public List<String> filesRead() {
    return depfile
        .orElseThrow(
            () -> new Bypass(Reason.UNSUPPORTED_INPUT, "a file's name that a depfile cannot hold"))
        .paths();
  }

  public long cpuMillis() {
    return result.cpuMillis();
  }

  public byte[] diagnostics() {
    return result.stderr();
  }

  public boolean isSilent() {
    return result.stderr().length == 0;
  }

  public boolean isSameAs(PreprocessorRun other) {
    return Arrays.equals(result.stdout(), other.result.stdout())
        && Arrays.equals(result.stderr(), other.result.stderr());
  }
}
