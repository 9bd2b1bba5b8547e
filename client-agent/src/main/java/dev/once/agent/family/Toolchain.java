package dev.once.agent.family;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Call;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.os.Environment;
import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.scan.Preprocessor;
import dev.once.proto.v1.CompilerAnswer;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** One installed compiler, with one set of options, for one language: what a driver has found. */
public interface Toolchain {
  Family family();

  /** 0 if it is unknown. */
  int majorVersion();

  /** Covers the programs that it runs, and their configuration. */
  ByteString programsDigest();

  /** The words of the commands that it would run. */
  List<String> expansion();

  /** Those of the words that do more than colour diagnostics. */
  List<String> expansionWithoutColour();

  /** Covers those programs and those commands. */
  default ByteString digest() {
    return new Hasher("toolchain").add(programsDigest()).add(expansion()).finish();
  }

  /** Whether it could act differently on the next call, as a script can. */
  boolean isWrapped();

  /** Whether it may add options with effects that neither the command line nor a probe shows. */
  boolean hidesOptions();

  /** Whether {@code SOURCE_DATE_EPOCH} fixes {@code __DATE__} and {@code __TIME__}. */
  boolean honoursEpoch();

  /** What {@code __DATE__} is for this call at the moment. */
  String today(Call call, Runner runner);

  /** The files that the driver has the compiler read, unasked. */
  List<String> ownInputs();

  Dialect dialect();

  Map<String, Macro> predefinedMacros();

  /** What it makes of a call's options. Throws {@link Bypass} if that cannot be replayed. */
  Set<Effect> effectsOn(Invocation invocation);

  /** The caller's translation of names that show in outputs, such as "&lt;built-in&gt;", if any. */
  String translatedNames(Call call, Runner runner);

  /** Options that have a compile list every file that it reads, at the path that follows them. */
  List<String> optionsToListFiles(Invocation invocation);

  /** The same for the files that its assembler reads. Empty if that cannot list them. */
  List<String> optionsToListAssembled();

  /** Covers the macros that it predefines. */
  ByteString macrosDigest();

  /**
   * NAME=VALUE for each variable that no list describes, but whose name its programs hold. Its
   * answers are good only while these stay the same.
   */
  List<String> unlistedVariables(Environment environment);

  /** What scans have had to ask it. The same programs and commands would answer alike anywhere. */
  List<CompilerAnswer> answers();

  /** Takes such answers from elsewhere. */
  void adopt(List<CompilerAnswer> answers);

  /** For a scan of the unit. */
  Preprocessor preprocessor(Unit unit, Runner runner);

  /** Throws {@link Bypass} if the run fails. */
  PreprocessorRun preprocess(Unit unit, PreprocessorRun.Kind kind, Runner runner);

  /** Has it check the unit and compile nothing, with the diagnostics that the caller would get. */
  RunResult runFrontEnd(Unit unit, Runner runner);

  /**
   * Runs it on a source of Once's own, with these options beside its usual ones, and no warning.
   */
  RunResult probe(Call call, Runner runner, List<String> options, String source);

  /** Throws {@link Bypass} if a wrapper gave that run other macros or directories. */
  void requireLikeTheCompile(PreprocessorRun preprocessed, Unit unit, Runner runner);
}
